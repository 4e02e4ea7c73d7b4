from dataclasses import replace

import numpy as np
import pytest
from made_up_loans import STRAINED, random_loans

from descalce.models.capital.ratio import BalanceSheet
from descalce.models.expected import (
    CreditBook,
    Finances,
    Loans,
    Pressures,
    Scenario,
    Sensitivities,
    capital_path,
)
from descalce.models.expected.capital import smallest_depreciation
from descalce.models.expected.loans import PdBasis
from descalce.models.expected.pools import pooled
from descalce.models.expected.response import monthly_lgds, monthly_pds
from descalce.models.expected.scenarios import outlook

SHEET = BalanceSheet(np.array([400.0, 600.0]), np.array([1.0, 1.25]), capital=138)
BANK = Finances(SHEET, minimum_ratio=0.08, profit=12, tax=0.25)
SLOPES = Sensitivities()
SCENARIOS = [
    Scenario(),
    Scenario({1: 0.35, 2: 0.35}),
    Scenario({1: 1.0, 2: 0.5}, collateral_change=-0.2),
    Scenario({1: -0.2, 2: -0.2}),
    Scenario({1: [0.1, 0.3, 0.6, 0.4]}, index_path=[0, 0.05], pd_factor=1.5, profit_factor=0.7),
]


def dollar_book(start=None, **terms):
    terms = {"pd": 0.02, "lgd": 0.45, "currency": 1, "earns": 0, "provision": 3.24, **terms}
    return CreditBook(Loans.of(360, **terms), start or Pressures.calm(), SLOPES)


def ratios(loans, scenario):
    assets = 1.5 * np.bincount(loans.currency, loans.exposure, 3)
    sheet = BalanceSheet(assets, np.array([0.8, 1.0, 1.0]), capital=0.15 * assets.sum())
    bank = Finances(sheet, 0.08, profit=0.02 * assets.sum(), tax=0.25, payout=0.3)
    return capital_path(CreditBook(loans, STRAINED, SLOPES).path(scenario), bank).ratio


@pytest.mark.parametrize(
    ("size", "pressures", "defaulted", "charge", "percents"),
    [
        (0.0, (0, 0), 4.670, 0.267, (12.051, 12.602, 13.766)),
        (0.2, (0.1785, 0.0945), 11.132, 8.489, (10.122, 10.489, 11.140)),
        (0.6, (0.4602, 0.2437), 34.448, 58.167, (5.293, 4.717, 4.088)),
    ],
)
def test_the_reference_bank(size, pressures, defaulted, charge, percents):
    credit = dollar_book().path(Scenario({1: size}))
    path = capital_path(credit, BANK)
    assert path.pressure[[1, 12]] == pytest.approx(pressures, abs=5e-5)
    assert credit.defaulted[0, 12] == pytest.approx(defaulted, abs=5e-4)
    assert credit.credit_loss[0, 1] == pytest.approx(charge, abs=5e-4)
    assert 100 * path.ratio[[1, 12, 36]] == pytest.approx(percents, abs=5e-4)


@pytest.mark.parametrize("scenario", SCENARIOS[2::2])
@pytest.mark.parametrize("compiled_from", [0, 1000], ids=["compiled", "plain"])
def test_both_versions_agree_with_a_loop_over_months(scenario, compiled_from, monkeypatch):
    monkeypatch.setattr("descalce.models.expected.credit._WORTH_COMPILING", compiled_from)
    loans = random_loans(150, np.random.default_rng(1))
    loans.pd[:2] = 0, 1

    def terms(scenario):
        ahead = outlook(scenario, STRAINED, 48)
        hazards = 1 - (1 - monthly_pds(loans, ahead, SLOPES)) ** (1 / 12)
        return ahead.rates[loans.currency], hazards, monthly_lgds(loans, ahead)

    def allowance(month, hazards, lgds):
        coming = 1 - (1 - hazards[:, month + 1 : month + 13]).prod(axis=1)
        return lgds[:, month] * (bad + good * coming)

    good, bad = loans.exposure * ~loans.defaulted, loans.exposure * loans.defaulted
    first_good, first_bad, held = good, bad, allowance(0, *terms(Scenario())[1:])
    currencies = [loans.currency == each for each in range(3)]
    for its in currencies:
        held[its] *= min(1, loans.provision[its].sum() / held[its].sum())
    rates, hazards, lgds = terms(scenario)
    losses, interest = [0], [0]
    for month in range(1, 37):
        new, gone = good * hazards[:, month], bad / 12
        good, bad = good - new, bad + new - gone
        for its in currencies:
            good[its] += gone[its].sum() * first_good[its] / first_good[its].sum()
        before, held = held, allowance(month, hazards, lgds)
        losses.append((held - before + gone * lgds[:, month]) @ rates[:, month])
        interest.append((bad - first_bad) * loans.interest_rate / 12 @ rates[:, month])

    credit = CreditBook(loans, STRAINED, SLOPES).path(scenario)
    assert credit.credit_loss.sum(axis=0) == pytest.approx(losses)
    assert (credit.lost_interest * credit.rates).sum(axis=0) == pytest.approx(interest)
    for row, labels in enumerate(
        zip(credit.currency, credit.segment, credit.mismatched, strict=True)
    ):
        its = (np.column_stack([loans.currency, loans.segment, loans.mismatched]) == labels).all(1)
        assert credit.defaulted[row, 36] == pytest.approx(bad[its].sum())
    for number, its in enumerate(currencies):
        size = credit.exposure[credit.currency == number].sum(axis=0)
        assert size == pytest.approx(loans.exposure[its].sum())


def test_missing_provisions_are_charged_at_once_and_an_excess_is_kept():
    none, enough, ample = (dollar_book(provision=held).path(Scenario()) for held in (0, 3.24, 50))
    assert (none.charge - enough.charge)[0] == pytest.approx([0, 3.24] + [0] * 35)
    assert ample.charge == pytest.approx(enough.charge)


def test_a_currency_with_only_defaulted_loans_runs_off():
    credit = dollar_book(defaulted=True, provision=162).path(Scenario())
    assert credit.exposure[0] == pytest.approx(360 * (11 / 12) ** np.arange(37))
    assert credit.charge == pytest.approx(0)


def no_loans(scenario, **terms):
    book = CreditBook(pooled(Loans.of([], 0.02, 0.45)), Pressures.calm(), SLOPES)
    return capital_path(book.path(scenario), replace(BANK, **terms))


def test_a_year_s_loss_is_borne_whole_and_its_gain_is_shared():
    path = no_loans(Scenario({1: 0.2}, profit_factor=2), position=[0, -50], payout=0.5)
    assert path.fx_gain[:3] == pytest.approx([0, -10, 0])
    kept = 0.75 * 0.5
    assert path.retained[[1, 5, 12, 13, 36]] == pytest.approx(
        [-8, 0, 14 * kept, 16 * kept, 62 * kept]
    )
    assert (path.lowest_month, path.lowest_ratio) == (1, pytest.approx(130 / 1300))
    assert no_loans(Scenario({1: 0.2}), position=[0, -100]).retained[[12, 24]] == pytest.approx(
        [-8, 1]
    )


def test_foreign_capital_moves_with_its_rate_and_is_not_taxed():
    path = no_loans(
        Scenario({1: 0.2}), profit=0, sheet=replace(SHEET, foreign_capital=np.array([0, 50]))
    )
    assert path.capital[:3] == pytest.approx([138, 148, 148])


def test_a_bank_s_own_revaluation_replaces_the_linear_one():
    credit = dollar_book(pd=0).path(Scenario({1: 0.2}))
    path = capital_path(
        credit, replace(BANK, profit=0), position_gain=-np.arange(37.0), gross_rwa=np.full(37, 1e3)
    )
    assert path.ratio[36] == pytest.approx(0.102)


def test_with_no_profit_the_bank_earns_its_loss_at_no_pressure():
    start = Pressures(np.array([[0, 0], [0.1, 0]]), np.zeros((2, 2)))
    book = dollar_book(start, pd=0.5, pd_basis=PdBasis.TODAY)
    path = capital_path(book.path(Scenario()), replace(BANK, profit=None))
    assert path.profit[1] == pytest.approx(360 * 0.45 * 0.382089 / 12, rel=1e-5)  # Φ(−0.3)


def test_the_shortfall_is_the_capital_that_keeps_the_minimum():
    credit = dollar_book().path(Scenario({1: 0.6}))
    shortfall = capital_path(credit, BANK).shortfall
    mended = replace(BANK, sheet=replace(SHEET, capital=138 + shortfall))
    assert capital_path(credit, mended).lowest_ratio == pytest.approx(0.08)
    healthy = capital_path(dollar_book().path(Scenario()), BANK)
    assert (healthy.shortfall, healthy.lowest_month, healthy.lowest_ratio) == (
        0,
        0,
        pytest.approx(0.12),
    )


@pytest.mark.parametrize(
    ("outside", "minimum", "tier", "shortfall"),
    [(40, 0.08, None, 0), (80, 0.08, "tier1", 11), (80, 0.14, "capital", 23)],
)
def test_the_shortfall_names_the_tier_that_lacks_most(outside, minimum, tier, shortfall):
    # Capital is 138 on RWA of 1,150, so tier 1 needs 69, and the total 92 or 161.
    sheet = replace(SHEET, outside_tier={"tier1": outside})
    bank = replace(BANK, sheet=sheet, minimum_ratio=minimum, tier_minimums={"tier1": 0.06})
    path = capital_path(dollar_book().path(Scenario()), bank)
    assert (path.shortfall_tier, path.shortfall) == (tier, pytest.approx(shortfall))


def test_the_reverse_stress_touches_the_minimum():
    book = dollar_book()

    def after(size, minimum=0.08):
        return capital_path(book.path(Scenario({1: size})), replace(BANK, minimum_ratio=minimum))

    size = smallest_depreciation(after)
    assert 0.2 < size < 0.6
    assert after(size).lowest_ratio == pytest.approx(0.08)
    assert smallest_depreciation(lambda size: after(size, 0.13)) == 0
    assert (
        smallest_depreciation(lambda size: no_loans(Scenario({1: size}), position=[0, 90])) is None
    )


@pytest.mark.parametrize(("count", "seed"), [(300, 0), (300, 1), (2000, 2), (5000, 3)])
def test_pools_are_within_a_thousandth(count, seed):
    loans = random_loans(count, np.random.default_rng(seed))
    # With few labels, more loans share a pool.
    loans = replace(loans, segment=loans.segment * 0, pd_basis=loans.pd_basis * 0)
    pools = pooled(loans)
    assert len(pools) < 0.9 * count
    books = CreditBook(loans, STRAINED, SLOPES), CreditBook(pools, STRAINED, SLOPES)
    for scenario in SCENARIOS:
        exact, near = (book.path(scenario) for book in books)
        for amounts in (
            lambda path: path.credit_loss.cumsum(axis=1),
            lambda path: path.defaulted,
            lambda path: path.allowance,
        ):
            assert amounts(near).sum(axis=0) == pytest.approx(amounts(exact).sum(axis=0), rel=1e-3)


def test_pooling_in_batches_is_pooling_at_once():
    loans = random_loans(3000, np.random.default_rng(4))
    whole, parts = pooled(loans), pooled(pooled(loans[1000:]), pooled(loans[:1000]))
    for name, column in vars(whole).items():
        np.testing.assert_allclose(getattr(parts, name), column, rtol=1e-12)


def test_a_provision_with_no_exposure_still_counts():
    assert pooled(Loans.of([0, 5], 0.02, 0.45, provision=[2, 1])).provision.sum() == 3


@pytest.mark.parametrize("seed", range(5))
def test_neither_the_unit_of_money_nor_splitting_loans_changes_a_ratio(seed):
    random = np.random.default_rng(seed)
    loans, scenario, cut = random_loans(60, random), SCENARIOS[seed], random.random(60)

    def times(factor):
        return replace(loans, exposure=loans.exposure * factor, provision=loans.provision * factor)

    split = Loans.joined([times(cut), times(1 - cut)])
    assert ratios(times(1000), scenario) == pytest.approx(ratios(loans, scenario))
    assert ratios(split, scenario) == pytest.approx(ratios(loans, scenario))
    assert ratios(pooled(split), scenario) == pytest.approx(ratios(pooled(loans), scenario))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("term", ["pd", "lgd", "stated_lgd"])
def test_with_no_provisions_no_ratio_rises_with_a_pd_or_an_lgd(term, seed):
    random = np.random.default_rng(seed)
    loans, scenario = random_loans(40, random), SCENARIOS[seed % 5]
    loans = replace(loans, provision=loans.provision * 0)
    if term == "lgd":
        loans = replace(loans, stated_lgd=np.full(40, np.nan))  # so that it is each loan's own
    values = getattr(loans, term)
    raised = values + (1 - values) * random.uniform(0, 0.3, 40) * (random.random(40) < 0.5)
    change = ratios(replace(loans, **{term: raised}), scenario) - ratios(loans, scenario)
    assert change.max() <= 1e-12
    assert change.min() < 0
