"""Holmberg's heuristics for the undirected rural postman problem."""

from snowcore.postman.tour import METHODS, postman_tour

__all__ = ["METHODS", "postman_tour"]
