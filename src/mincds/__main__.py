"""The entry point. It imports nothing at the top, so that Ctrl-C is caught from the first moment."""


def main() -> None:
    """Runs the command line."""
    try:
        from mincds.cli.app import main as run_program

        run_program()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
