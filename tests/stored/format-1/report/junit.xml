<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="11" failures="4" errors="0">
<testsuite name="lotgate" tests="11" failures="4" errors="0" timestamp="2026-12-21T15:41:08">
<testcase classname="bearing" name="BRG-1"/>
<testcase classname="capacitor" name="CAP-1"/>
<testcase classname="fan" name="FAN-1"/>
<testcase classname="fan" name="FAN-2"><failure type="reject" message="reject: Failure 3 came at time 0, within the stop time, 500. That is with each failure at the start of its inspection interval; the end gives the same verdict."/></testcase>
<testcase classname="field" name="FIELD-1"/>
<testcase classname="field" name="FIELD-2"><failure type="reject" message="reject: The upper 90% limit on the mean life, 2682.22, is below the goal, 5000."/></testcase>
<testcase classname="table" name="LAMP-1"/>
<testcase classname="psu" name="PSU-1"/>
<testcase classname="psu" name="PSU-2"/>
<testcase classname="relay" name="RLY-1"><failure type="reject" message="reject: The estimated mean life at failure 5, 460, is below the required 486.518."/></testcase>
<testcase classname="relay" name="RLY-2"><failure type="invalid" message="invalid: Row 8 of logs/bench.csv has an error: bad time."/></testcase>
</testsuite>
</testsuites>
