<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="6" failures="1" errors="0" skipped="3">
<testsuite name="lotgate" tests="6" failures="1" errors="0" skipped="3" timestamp="2026-12-24T16:51:49">
<testcase classname="htol" name="HTOL-EARLY"><skipped message="The inspections leave it open. With each failure at the start of its interval the verdict is continue, and with each at the end it is accept."/></testcase>
<testcase classname="htol" name="HTOL-LATE"/>
<testcase classname="htol" name="HTOL-LOST"><failure type="invalid" message="invalid: At the readpoint 1000, with 6 failures, the score is -1.11. It takes -2.31 or less to accept, and 2.31 or more to reject. That is with each failure at the start of its inspection interval. With each at the end, the verdict is the same. No further testing can decide it. A sequential plan with later `readpoints` would have decided it. Test the lot again, with just the plan's units.">At the readpoint 1000, with 6 failures, the score is -1.11. It takes -2.31 or less to accept, and 2.31 or more to reject. That is with each failure at the start of its inspection interval. With each at the end, the verdict is the same. No further testing can decide it. A sequential plan with later `readpoints` would have decided it. Test the lot again, with just the plan's units.</failure></testcase>
<testcase classname="htol" name="HTOL-ON-TIME"/>
<testcase classname="watched" name="RUNNING"><skipped message="Total life 1940 with 1 failure is short of the accept line, 5025.13."/></testcase>
<testcase classname="counted" name="YOUNG"><skipped message="It has 0 failures by time 24. The test runs to 1000, or until failure 6."/></testcase>
</testsuite>
</testsuites>
