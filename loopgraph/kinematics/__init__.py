"""Points, the kinds of number that they hold, spinors and helicities."""
