"""An uncertain spectrum to uncertain static features."""
