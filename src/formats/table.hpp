#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

enum class TableKind {
  /// Names and values, separated by commas, semicolons or tabs. Cells stay as written.
  Text,
  /// Numbers under any titles. Blanks may separate them too, comments may follow them, and decimal commas
  /// are turned into points, so that parse_number reads a cell.
  Numbers,
};

struct TableRow {
  std::size_t line = 0;  ///< counted from 1
  /// Trimmed and unquoted. Empty cells at the end of the row are dropped, so at least one is not empty.
  std::vector<std::string> cells;
};

struct TableComment {
  std::size_t line = 0;
  std::string text;  ///< without its marker
};

struct TextTable {
  char separator = ',';                ///< a space for runs of blanks
  std::vector<TableRow> rows;          ///< titles and headers among them; no empty rows
  std::vector<TableComment> comments;  ///< whole lines that start with `#` or `;`; for numbers also `%`, `!`
};

/// Splits a text file into cells. The separator is the one that a `sep=;` line names, or else the one that
/// the rows show. Throws InputError, with `name` and the line, where the text can be read in two ways.
TextTable parse_table(std::string_view bytes, std::string_view name, TableKind kind);

/// One cell of a comma-separated file: quoted where needed, and never a formula to a spreadsheet.
std::string csv_cell(std::string_view text);

}  // namespace seisdecon
