"""What the method cannot show."""

from pensionlens.curves.benchmark import US_GOVERNMENT
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.shared.blocks import Points, Section

_LIMITS = {
    "Good reasons": "A rate can differ from its peers' because of plans in other currencies, cash flows of an "
    "unusual shape, or another accepted choice of bonds. The sponsor's actuary can say which; this dossier cannot.",
    "Peers": "They are the schemes in this study, not the whole market. Discretion that they all share does not "
    "show in the peer gap.",
    "Equation (4)": "It treats the scheme as one payment at its duration. It changes only the discount rate.",
    "The whole basis": "Each gap is priced alone and in a straight line, and the effects are added. A sensitivity is "
    "taken to cover all the schemes in the obligation. Life expectancy and pay differ honestly between workforces.",
    "Intervals": "They carry the errors listed in the working and no others. The inputs "
    "are as the files gave them: check them against the sponsor's accounts.",
}
_PARITY = {
    "Equation (19)": "Converting the dollar AA yield assumes the same credit spread in every currency."
}
_PAPER = (
    "Equation numbers are those of Armitage, Gallagher and Xu (2023), 'The elusive relation between pension "
    "discount rates and deficits'."
)


def section(case: Case) -> Section:
    curves, method = case.run.curves, case.row["benchmark_method"]
    legs = [leg for leg in curves.legs_for(case.row["currency"], method) if leg in curves.histories]
    of_curves = {info.title: info.limits for leg in legs if (info := curves.histories[leg].info).limits}
    points = of_curves | (_PARITY if US_GOVERNMENT in legs else {}) | _LIMITS
    return Section("limits", "Limits of the method", [Points(points), _PAPER])
