"""The papers' fish: points with no body and no guard, in numbers up to millions."""
