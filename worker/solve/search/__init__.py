"""What only BP uses: the tree, dives, odd sets and reductions. docs/exact.md explains them."""
