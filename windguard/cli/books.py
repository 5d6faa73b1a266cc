"""`windguard books`: list, show, write and check tent books."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from windguard.cli.books_check import load, report
from windguard.cli.books_text import marks, show_book, write
from windguard.limits import catalog_names


class _Group(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """`books NAME` is short for `books show NAME`."""
        is_book = args[0] not in self.commands and (
            args[0].lower() in catalog_names() or any(sign in args[0] for sign in "-./")
        )
        return super().resolve_command(ctx, ["show", *args] if is_book else args)


command = typer.Typer(cls=_Group)


@command.callback(invoke_without_command=True)
def list_books(context: typer.Context) -> None:
    """List the catalog of tent books; show, write or check one."""
    if context.invoked_subcommand:
        return
    today = datetime.now().astimezone().date()
    books = [load(name) for name in catalog_names()]
    width = max(len(book.id) for book in books) + 2
    for book in books:
        marked = "".join(f" [{mark}]" for mark in marks(book, today))
        write(f"{book.id:{width}}{book.title}{marked}", hang=width)
    write("\nSee one with `windguard books show NAME`. Add your own with `windguard books new`.")


@command.command()
def show(
    book: Annotated[str, typer.Argument(metavar="NAME|FILE", help="A catalog name or book file.")],
) -> None:
    """Show everything that a book says."""
    show_book(load(book), datetime.now().astimezone().date())


@command.command()
def new(
    file: Annotated[Path | None, typer.Argument(help="The book file to write.")] = None,
) -> None:
    """Write a book file by answering questions about your tent book."""
    from windguard.cli.books_new import write_book

    raise typer.Exit(write_book(file))


@command.command()
def check(
    books: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME|FILE]...", help="Default: the whole catalog."),
    ] = None,
) -> None:
    """Recompute books and report contradictions and likely typing slips.

    Exits with 1 if a likely slip leaves a limit too high.
    """
    loaded = [load(name) for name in books or catalog_names()]
    unsafe = [report(book) for book in loaded]
    raise typer.Exit(any(unsafe))
