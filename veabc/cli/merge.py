"""`veabc merge`: add the results of several folders to one."""

from pathlib import Path

from veabc.cli.arguments import Parser
from veabc.wording import counted


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "merge",
        "Add the results of several folders to one. A trial that is in more than one counts once.",
        "from-laptop from-cluster --output results/runs",
    )
    parser.add_argument("sources", metavar="DIR", nargs="+", help="the results folders to copy from")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to add them to, which may be new"
    )
    options = parser.parse_args(arguments)

    from veabc.store.file_access import StoreError, existing_folder
    from veabc.store.merging import merge_folders

    target = options.output.expanduser()
    sources = [existing_folder(source) for source in options.sources]
    try:
        added, duplicates = merge_folders(sources, target)
    except StoreError as error:
        advice = "Any trials that were added are whole, and the same command will add the rest."
        raise StoreError(f"{str(error).removesuffix('.')}. {advice}") from error
    print(f"{counted(added, 'trial')} added to {target}; {counted(duplicates, 'duplicate')} counted once.")
    return 0
