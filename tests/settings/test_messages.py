import pickle
from datetime import date

import numpy as np
import pandas as pd

from descalce.settings.messages import Message, messages_made


def test_a_message_is_its_english_and_keeps_plain_parameters():
    message = Message(
        "fixing_gap",
        pair="USD/UYU",
        days=np.int64(7),
        first=np.datetime64("2026-01-02"),
        last=pd.Timestamp("2026-01-14"),
    )
    assert message == (
        "USD/UYU has no fixing for 7 business days between 2026-01-02 and 2026-01-14: "
        "that move counts as one day's"
    )
    assert [type(value) for value in message.parameters.values()] == [str, int, date, date]


def test_messages_are_joined_with_plain_text_and_lists_with_commas():
    joined = Message.joined([Message("no_migration", ratings=pd.Index(["A", "B"])), "{mine}"])
    assert joined == "no migration is known from A, B: they stay or default; {mine}"
    assert Message.joined([]) == ""


def test_a_message_keeps_its_code_through_an_exception_and_another_process():
    reason = Message("no_data", name="loans", day=date(2026, 1, 2))
    error = ValueError(Message("no_credit_loss", reason=ValueError(reason)))
    sent = pickle.dumps(error)
    with messages_made() as outer, messages_made() as inner:
        received = str(pickle.loads(sent))
    Message("no_assets")
    assert received.parameters["reason"].code == "no_data"
    assert list(outer) == list(inner) == [reason, received]
