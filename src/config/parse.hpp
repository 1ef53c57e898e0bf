#pragma once

#include <string>
#include <string_view>

#include "config/node.hpp"
#include "ejecta/error.hpp"

namespace ejecta::config {

inline constexpr std::size_t kMostBytes = std::size_t{16} << 20;
inline constexpr int kMostNesting = 64;
inline constexpr std::size_t kMostKeys = 10'000;

/// Text that is not JSON at all, as against JSON that is refused.
class SyntaxError : public InputError {
public:
    using InputError::InputError;
};

/// JSON with comments and trailing commas. Throws InputError, with the line and column.
[[nodiscard]] Json parse(std::string text, const std::string& source);

}  // namespace ejecta::config
