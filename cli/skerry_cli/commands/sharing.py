"""`skerry sharing`: a portfolio's agreements, and the coefficient files of Spanish ones."""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.output import JsonFlag, aligned, print_json, results
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="Check sharing agreements, and write their files.")

PortfolioFile = Annotated[Path, typer.Argument(help="A portfolio with the key sharing.")]


@app.command()
def check(portfolio: PortfolioFile, as_json: JsonFlag = False) -> None:
    """Check the agreements, and show each participant's share and why it is eligible."""
    from skerry_cli.portfolio_file import read_portfolio
    from skerry_domain.billing.checks import spanish_grounds

    content = read_portfolio(portfolio)
    if not content.sharing:
        raise BadInputError(f"{portfolio}: has no key sharing")
    sites, agreements, lines = {site.id: site for site in content.sites}, [], []
    for one in content.sharing:
        grounds = spanish_grounds(one, one.spain, sites) if one.spain else {}
        means = {
            site: round(sum(own) / len(own), 6) for site, own in (one.coefficients or {}).items()
        }
        takers = one.takers(list(sites))
        listed = [
            {"site": site, "mean_coefficient": means.get(site), "ground": grounds.get(site)}
            for site in takers
        ]
        agreements.append(
            {
                "id": one.id,
                "plant": one.plant,
                "method": one.method,
                "is_capped": one.is_capped,
                "participants": listed,
            }
        )
        cap = ", with simplified compensation" if one.is_capped else ""
        lines.append(f"{one.id}: {one.plant} is shared by the method {one.method}{cap}.")
        rows = [
            [f"  {site}", f"{means[site]:.6f}" if means else "", grounds.get(site, "")]
            for site in takers
        ]
        lines += aligned(rows, [True, False, True])
    print_json({"agreements": agreements}) if as_json else results.print("\n".join(lines))


@app.command()
def export(
    portfolio: PortfolioFile,
    year: Annotated[int, typer.Option(min=2000, max=2099, help="The year that the file is for.")],
    folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path(),
    agreement: Annotated[
        str | None, typer.Option(help="Its id. By default each Spanish one of that year.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the coefficient file, CAU_YEAR.txt, that a Spanish distributor asks for."""
    from skerry_cli.billing.coefficient_file import coefficient_lines
    from skerry_cli.portfolio_file import read_portfolio

    content, files = read_portfolio(portfolio), dict[Path, str]()
    for one in content.sharing:
        if (
            one.spain
            and agreement in (None, one.id)
            and one.days[0].year <= year <= one.days[1].year
        ):
            path = folder / f"{one.spain.cau}_{year}.txt"
            text = "\r\n".join(coefficient_lines(content, one, year))
            if files.setdefault(path, text) != text:
                cause = f"{one.spain.cau} has several agreements in {year}"
                raise BadInputError(f"{portfolio}: {cause}; choose one with --agreement")
    if not files:
        named = f" {agreement!r}" if agreement else ""
        raise BadInputError(f"{portfolio}: no agreement{named} with the key spain holds in {year}")
    for path, text in files.items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
        except OSError as error:
            raise BadInputError(f"{error.filename or path}: {error.strerror}") from None
    names = [str(path) for path in files]
    print_json({"files": names}) if as_json else results.print(f"Wrote {', '.join(names)}.")
