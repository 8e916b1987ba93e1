"""Files that ship with the program: models, montages and the icon."""
