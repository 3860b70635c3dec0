"""Helpers that know nothing of snow: arrays, kernels, random numbers, deadlines and text."""
