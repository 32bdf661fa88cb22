"""Plans built with no LP."""
