"""Okabe and Ito's colour-blind-safe palette, then four of Paul Tol's muted colours."""

PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933"),
    *("#882255", "#332288", "#44AA99", "#888888"),
)
