#include "config/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace ejecta::config {

std::size_t edit_distance(std::string_view from, std::string_view to) {
    const auto same = [](unsigned char a, unsigned char b) {
        return std::tolower(a) == std::tolower(b);
    };
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> last = row;
    for (std::size_t i = 1; i <= from.size(); ++i) {
        const std::vector<std::size_t> before_last = std::exchange(last, row);
        row[0] = i;
        for (std::size_t j = 1; j <= to.size(); ++j) {
            const std::size_t replace = last[j - 1] + (same(from[i - 1], to[j - 1]) ? 0 : 1);
            row[j] = std::min({last[j] + 1, row[j - 1] + 1, replace});
            if (i > 1 && j > 1 && same(from[i - 1], to[j - 2]) && same(from[i - 2], to[j - 1])) {
                row[j] = std::min(row[j], before_last[j - 2] + 1);
            }
        }
    }
    return row.back();
}

const std::string* nearest(std::string_view name, const std::vector<std::string>& known) {
    name = name.substr(0, 100);
    const std::size_t tolerance = (name.size() + 1) / 3;
    const std::string* found = nullptr;
    std::size_t least = tolerance + 1;
    for (const std::string& candidate : known) {
        const bool abbreviates = name.size() >= 3 && candidate.find(name) != std::string::npos;
        std::size_t distance = edit_distance(name, candidate);
        if (abbreviates) distance = std::min(distance, tolerance);
        if (distance < least) {
            found = &candidate;
            least = distance;
        }
    }
    return found;
}

std::string suggest(std::string_view name, const std::vector<std::string>& known) {
    const std::string* likely = nearest(name, known);
    const std::string all = fmt::format("the choices are {}", fmt::join(known, ", "));
    if (likely == nullptr) return known.empty() ? "there are none to choose from" : all;
    return fmt::format("did you mean \"{}\"?{}", *likely, known.size() > 1 ? " (" + all + ")" : "");
}

}  // namespace ejecta::config
