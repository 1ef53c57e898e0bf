#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "ejecta/state.hpp"

namespace ejecta::io {

/// A column that a reader of a table knows.
struct ColumnKind {
    std::string name;
    std::string unit{};  ///< in SI; empty if it has none
    std::vector<std::string> aliases{};
    /// Of length: the powers by which a unit may differ, as that of a mass per unit length does.
    int spare_lengths = 0;
};
using ColumnKinds = std::vector<ColumnKind>;

/// Named columns from a user's file. Every fault is an InputError that gives the file and the row.
class Table {
public:
    static constexpr std::size_t kMostBytes = std::size_t{8} << 30;

    /// A header line, then rows; docs/configuration.md lists the forms. The header is told from a
    /// title by the `expected` columns, which come out under their own names and in SI.
    [[nodiscard]] static Table from_csv(const std::filesystem::path& path,
                                        const ColumnKinds& expected);
    /// The same, from text that has been decoded.
    [[nodiscard]] static Table from_csv_text(std::string_view text, const std::string& source,
                                             const ColumnKinds& expected);
    /// Datasets of one length at the file's root; or the particles of a snapshot, whose materials
    /// become the column "material". It comes some rows at a time, so it need not fit in memory.
    static void read_hdf5(const std::filesystem::path& path, const ColumnKinds& expected,
                          const std::function<void(const Table&)>& take);
    [[nodiscard]] static Table from_columns(const std::string& source,
                                            NamedValues<std::vector<double>> columns);
    /// Turns headings into names, and values into SI. A table from a file has had this.
    void interpret(const ColumnKinds& expected);

    [[nodiscard]] const std::string& source() const { return file_; }
    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::vector<std::string> names() const;
    [[nodiscard]] bool has(const std::string& name) const;
    /// Every value must be a finite number.
    [[nodiscard]] const std::vector<double>& numbers(const std::string& name) const;
    [[nodiscard]] std::string text(const std::string& name, std::size_t row) const;

    [[noreturn]] void fail(const std::string& complaint) const;
    [[noreturn]] void fail(std::size_t row, const std::string& complaint) const;

private:
    struct Column {
        std::string name;
        std::vector<double> numbers;  ///< NaN where the entry is not a number
        std::vector<std::string>
            texts;  ///< empty, or as far as the last entry that is not a number
    };

    explicit Table(const std::filesystem::path& path) : file_(path.string()) {}

    [[nodiscard]] const Column& column(const std::string& name) const;
    class CsvReader;
    class Hdf5Reader;
    /// The one that they all have.
    [[nodiscard]] std::size_t common_length(const NamedValues<std::size_t>& lengths) const;

    std::string file_;
    std::size_t rows_ = 0;
    std::size_t rows_before_ = 0;  ///< in the file
    std::vector<Column> columns_;
    std::vector<std::size_t> lines_;  ///< of each row, in a text file
};

}  // namespace ejecta::io
