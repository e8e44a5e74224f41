"""The registry keeps the ids that users have stored, and an order in which rules can yield to each other."""

from lotgate.validate.doubts.registry import RULES

IDS = [rule.id for rule in RULES]
IDS_OF_0_3_0 = """
    another_time codes_against_header count_is_no_count daily_checks earlier_export end_in_the_future failure_counts
    failure_has_own_time failure_words failures_in_another_file failures_in_lots_file failures_in_title
    file_in_another_unit format_changed gaps_in_several_files intervals_end_to_end lot_column_lost
    lot_name_spaced_twice
    lot_number_spelt_twice lots_pooled low_yield merged_count milder_test named_unit_with_count not_on_test
    odd_survivors one_failure_or_all ones_end_the_test placeholder_time pooled_retest readpoint_listed_twice
    repeated_names row_for_each_measurement rows_are_sockets rows_of_totals running_totals
    running_units_differ_in_age same_survivors second_block shorter_times skipped_copy skipped_file skipped_sheet
    time_of_whole_row times_are_dates times_outrun_dates too_few_passed unit_in_title unnamed_count unnamed_tally
    unused_status
"""


def test_every_id_that_a_report_or_ledger_may_hold_is_still_a_rule():
    stored = set(IDS_OF_0_3_0.split())
    assert len(stored) == 51
    assert stored <= set(IDS)


def test_no_two_rules_share_an_id():
    assert len(set(IDS)) == len(IDS)


def test_a_rule_runs_after_those_to_which_it_yields():
    for position, rule in enumerate(RULES):
        assert set(rule.yields_to) <= set(IDS[:position]), rule.id
