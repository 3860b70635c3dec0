"""Integer models that prove the optimum of tiny problems."""
