"""What a method sees: the context, the decorators and the registry."""
