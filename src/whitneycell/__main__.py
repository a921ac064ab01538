"""`python -m whitneycell`."""

from whitneycell.cli.main import main

if __name__ == "__main__":
    main()
