"""The program's version, which every stored figure carries."""

VERSION = "0.1.0"
