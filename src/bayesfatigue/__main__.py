"""`python -m bayesfatigue` is the `bayesfatigue` command."""

from bayesfatigue.cli import main

if __name__ == "__main__":
    main()
