"""What compiled loops are made of: the decorators, vector types and small matrix algebra."""
