"""How a model is tested: the splits, fitting by fold, and what is chosen on the training people."""
