<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="20" failures="7" errors="0" skipped="2">
<testsuite name="lotgate" tests="20" failures="7" errors="0" skipped="2" timestamp="2026-12-24T15:47:46">
<testcase classname="relay" name="AMENDED"/>
<testcase classname="relay" name="CLEARED"/>
<testcase classname="relay" name="CONFLICT"><failure type="hold" message="reject: Its history changed. The log no longer has the failure of unit CONFLICT-1 at 300. It now has the failure of unit CONFLICT-1 at 350. If the log is now right, record that with the review `amend`.">Its history changed. The log no longer has the failure of unit CONFLICT-1 at 300. It now has the failure of unit CONFLICT-1 at 350. If the log is now right, record that with the review `amend`.</failure></testcase>
<testcase classname="relay" name="EXCLUDED"/>
<testcase classname="no plan" name="GONE"><failure type="hold" message="invalid: It was on test in the ledger, and no log has it now. Restore its log; or scrap, waive or retest it.">It was on test in the ledger, and no log has it now. Restore its log; or scrap, waive or retest it.</failure></testcase>
<testcase classname="relay" name="INVALID"><failure type="hold" message="invalid: Row 83 of logs/life_test.csv has an error: bad time.">Row 83 of logs/life_test.csv has an error: bad time.</failure></testcase>
<testcase classname="relay" name="LATE"><failure type="hold" message="reject: It was released, and a failure that was logged late would have stopped that. Its total life on test was 5000, and is now 4900. Its final verdict was accept, and is now reject. If the log is now right, record that with the review `amend`.">It was released, and a failure that was logged late would have stopped that. Its total life on test was 5000, and is now 4900. Its final verdict was accept, and is now reject. If the log is now right, record that with the review `amend`.</failure></testcase>
<testcase classname="relay" name="LISTED-HOLD"><failure type="hold" message="accept: It had 0 failures by the stop time, 1000. The plan rejects at failure 1.">It had 0 failures by the stop time, 1000. The plan rejects at failure 1.</failure></testcase>
<testcase classname="relay" name="LISTED-REJECT"><failure type="hold" message="accept: It had 0 failures by the stop time, 1000. The plan rejects at failure 1.">It had 0 failures by the stop time, 1000. The plan rejects at failure 1.</failure></testcase>
<testcase classname="relay" name="LISTED-SCRAP"/>
<testcase classname="relay" name="LISTED-WAIVE"/>
<testcase classname="relay" name="OLD-PLAN"><skipped message="It has 0 failures by time 800. The test runs to 1000, or until failure 1."/></testcase>
<testcase classname="relay" name="RELEASED"/>
<testcase classname="relay" name="REPLANNED"/>
<testcase classname="relay" name="RETESTED"/>
<testcase classname="relay" name="RUNNING"><skipped message="It has 0 failures by time 600. The test runs to 1000, or until failure 1."/></testcase>
<testcase classname="relay" name="SCRAPPED"/>
<testcase classname="relay" name="SECOND-TRY"/>
<testcase classname="relay" name="UNDONE"><failure type="hold" message="reject: Failure 1 came at time 300, within the stop time, 1000.">Failure 1 came at time 300, within the stop time, 1000.</failure></testcase>
<testcase classname="relay" name="WAIVED"/>
</testsuite>
</testsuites>
