// Package dataset reads rankings from the files that people have: CSV and its
// relatives, Excel workbooks, the exports of survey tools, PrefLib files and
// BLT ballots.
//
// [Read] detects the format, encoding, layout and columns, and says what it
// found in a [Report]. Where a guess could be wrong it returns an [Error] that
// names the setting in [Options] that decides the matter.
package dataset
