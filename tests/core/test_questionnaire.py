import datetime
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.core.errors import InputError
from workstation.core.labeling.path import Answer, Giver, Proposal, Slot, walk
from workstation.formats.questionnaires import parse_questionnaire, questionnaire_presets, questionnaire_text

DATES = [datetime.date(2024, month, 1) for month in (4, 5, 6, 7)]
LISTS = {name: parse_questionnaire(questionnaire_text(path), name) for name, path in questionnaire_presets().items()}

# Appendices, typed from the report: where yes and no lead. Other questions lead to the next number.
PRINTED = {
    "list-original": {
        "7": ("8", "no-farmland"),
        "26": ("non-ag", "27"),
        "27": ("DU", "28"),
        "33": ("non-ag", "fallow"),
        "39": ("40", "42"),
        "40": ("41", "45"),
        "41": ("52", "45"),
        "42": ("43", "44"),
        "43": ("non-small-grains", "44"),
        "44": ("39", "non-wheat"),
        "45": ("46", "small-grains"),
        "46": ("47", "small-grains"),
        "47": ("48", "small-grains"),
        "48": ("52", "49"),
        "49": ("50", "small-grains"),
        "50": ("51", "small-grains"),
        "51": ("52", "small-grains"),
    },
    "list-revised": {
        "7": ("8", "no-farmland"),
        "20": ("DO", "21"),
        "21": ("DU", "22"),
        "22": ("23", "misregistered"),
        "23": ("edge", "24"),
        "27b": ("30", "28"),
        "28": ("non-ag", "29"),
        "29": ("fallow", "non-small-grains"),
        "34": ("37", "35"),
        "35": ("36", "38"),
        "36": ("37", "38"),
        "37": ("47", "40"),
        "38": ("non-small-grains", "39"),
        "39": ("34", "non-wheat"),
        "40": ("41", "small-grains"),
        "41": ("42", "small-grains"),
        "42": ("43", "small-grains"),
        "43": ("47", "44"),
        "44": ("45", "small-grains"),
        "45": ("46", "small-grains"),
        "46": ("47", "small-grains"),
    },
}
UNNUMBERED = {
    "list-original": {("32", "33"), ("32", "34"), ("52", "wheat")},
    "list-revised": {("47", "wheat")},
}


def answered(questionnaire, choose):
    """Walk to the end, giving `choose(slot, codes)` wherever an answer is missing."""
    answers = []
    while (path := walk(questionnaire, DATES, answers)).outcome is None:
        step = path.steps[-1]
        codes = [option.code for option in questionnaire.options(step.question)] or ["1"]
        answers += [Answer(slot, choose(slot, codes)) for slot in step.answers]
    return path, answers


def by_script(name, script):
    return answered(LISTS[name], lambda slot, codes: script.get(slot, script.get(slot.question, codes[-1])))[0]


def every_path(questionnaire):
    """Each way through the questions that steer, going round a loop at most once."""
    steering = {question.id for question in questionnaire.questions if question.branches} | {
        question.repeats for question in questionnaire.questions
    }
    steering |= {name for question in questionnaire.questions for branch in question.branches for name in branch.of}
    pending = [[]]
    while pending:
        path = walk(questionnaire, DATES[:1], answers := pending.pop())
        step = path.steps[-1]
        if path.outcome or any(slot.visit > 1 for slot in step.answers):
            yield path
            continue
        codes = [option.code for option in questionnaire.options(step.question)] or ["1"]
        for code in sorted({codes[0], codes[-1]}) if step.question.id in steering else codes[:1]:
            pending.append([*answers, *(Answer(slot, code) for slot in step.answers)])


@pytest.mark.parametrize(("name", "last"), [("list-original", 52), ("list-revised", 47)])
def test_every_branch_is_walked_and_leads_where_the_report_says(name, last):
    numbers = [*map(str, range(1, 15)), "15a", "15b", *map(str, range(16, last + 1))]
    if name == "list-revised":
        numbers.insert(numbers.index("28"), "27b")
    assert [question.id for question in LISTS[name].questions] == numbers
    printed, taken = PRINTED[name], set()
    for path in every_path(LISTS[name]):
        route = [*(step.question.id for step in path.steps), *filter(None, [path.outcome])]
        for step, target in zip(path.steps, route[1:], strict=False):
            taken.add((step.question.id, target))
            if step.question.id in printed:
                assert target == printed[step.question.id][set(step.values.values()) != {"yes"}]
    forks = {(number, target) for number, targets in printed.items() for target in targets} | UNNUMBERED[name]
    plain = {pair for pair in itertools.pairwise(numbers) if pair[0] not in dict(forks)}
    assert taken == forks | plain


def test_an_edge_must_be_mixed_on_every_date_and_fallow_may_show_some_green():
    script = {"7": "yes", "22": "yes", "23": "yes", "26": "-1", "27": "-1", "13": "yes"}
    assert by_script("list-revised", script).outcome == "edge"
    script[Slot("23", 0, DATES[2])] = "indeterminate"
    assert by_script("list-revised", script).outcome == "fallow"
    script[Slot("26", 0, DATES[0])] = "1"
    assert by_script("list-revised", script).outcome == "fallow"
    assert by_script("list-revised", script | {"27b": "yes"}).latest("28") is None


def test_the_original_list_takes_for_bare_only_what_is_bare_in_both_products():
    script = {"7": "yes", "31": "-1", "32": "-1"}
    assert by_script("list-original", script).outcome == "fallow"
    script[Slot("31", 0, DATES[0])] = "1"
    assert by_script("list-original", script).latest("33") is None


def test_the_original_list_skips_green_numbers_on_misregistered_dates():
    path = by_script("list-original", {"7": "yes", "28": "yes", Slot("28", 0, DATES[3]): "indeterminate"})
    assert list(path.values("36")) == list(path.values("37")) == DATES[:3]
    assert path.values("38") == {}
    assert list(path.values("34")) == DATES


def test_a_loop_asks_afresh_and_proposes_nothing():
    def propose(question, dates, _):
        value = {"7": "yes", "22": "yes", "27b": "yes", "39": "yes"}.get(question.id, "no")
        return Proposal(dict.fromkeys(dates, value), "")

    path = walk(LISTS["list-revised"], DATES, [], propose)
    assert path.open_slot == Slot("34", 1)
    path = walk(LISTS["list-revised"], DATES, [Answer(Slot("34", 1), "yes")], propose)
    assert path.outcome == "small-grains"
    assert [answer.giver for answer in path.answers if answer.slot.question == "34"] == [Giver.MACHINE, Giver.ANALYST]


@given(st.sampled_from(sorted(LISTS)), st.randoms(use_true_random=True))
def test_changing_an_answer_keeps_what_came_before_and_changing_it_back_restores_all(name, random):
    path, answers = answered(LISTS[name], lambda slot, codes: "yes" if slot.question == "7" else random.choice(codes))
    index = random.randrange(len(answers))
    changed = walk(LISTS[name], DATES, [*answers, Answer(answers[index].slot, "no")])
    assert [answer for answer in changed.answers if answer.giver is Giver.ANALYST][:index] == [
        answer for answer in path.answers if answer.giver is Giver.ANALYST
    ][:index]
    assert (changed.outcome is None) == (changed.open_slot is not None)
    assert walk(LISTS[name], DATES, reversed(answers)) == path


def tiny(*questions):
    head = 'title = "t"\noutcomes.end = { title = "End" }\n'
    head += 'scales.yn = [{ code = "yes", text = "Yes", key = "Y" }, { code = "no", text = "No", key = "N" }]\n'
    lines = [
        f'{{ id = {n}, title = "t", text = "t", scale = "yn", {rest} }}' for n, rest in enumerate(questions, start=1)
    ]
    return f"{head}questions = [{', '.join(lines)}]"


YES_ENDS = 'branches = [{ when = "yes", go = "end" }]'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tiny('next = "9"'), "dead end"),
        (tiny(YES_ENDS), "dead end"),
        (tiny('per_date = true, branches = [{ when = "yes", go = "end" }, { when = "no", go = "end" }]'), "dead end"),
        (tiny('next = "end"', 'next = "end"'), "2 is unreachable"),
        (tiny('next = "2", branches = [{ when = ["yes", "no"], go = "end" }]', 'next = "end"'), "2 is unreachable"),
        (tiny(f'next = "2", {YES_ENDS}', 'next = "3"', 'next = "2"'), "2, 3 can make an endless loop"),
        (tiny('next = "2"', f'scope = "segment", next = "1", {YES_ENDS}'), "endless loop"),
        (tiny('next = "end", branches = [{ when = "maybe", go = "end" }]'), "cannot be given"),
        (tiny('next = "end", machine = "oracle"'), "unknown machine rule"),
        (tiny('next = "end", repeats = "7"'), "does not exist"),
        (tiny('nxt = "end"'), "nxt"),
        (tiny('next = "end", scope = "field"'), "scope"),
        ("title = ", "not valid TOML"),
    ],
)
def test_a_faulty_questionnaire_is_refused_on_loading(text, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        parse_questionnaire(text, "mine.toml")


def test_a_loop_with_a_way_out_is_allowed():
    assert len(parse_questionnaire(tiny('next = "2"', f'next = "1", {YES_ENDS}'), "mine.toml").questions) == 2
