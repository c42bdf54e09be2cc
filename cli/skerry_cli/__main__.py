"""`python -m skerry_cli` is the `skerry` command."""

from skerry_cli.main import main

if __name__ == "__main__":
    main()
