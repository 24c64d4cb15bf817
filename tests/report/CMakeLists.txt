cairn_add_test(report SOURCES report_test.cpp LIBRARIES cairn_report)
