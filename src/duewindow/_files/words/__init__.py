"""What one header, label or cell means, taken by itself."""
