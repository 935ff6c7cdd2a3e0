"""Vector mathematics: the branch-free building blocks of every kernel."""
