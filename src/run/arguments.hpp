#pragma once

#include <string>
#include <vector>

namespace ejecta::run {

/// A command's words as exec and posix_spawn take them. They point into `words`.
[[nodiscard]] inline std::vector<char*> pointers_to(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t n = 0; n < words.size(); ++n) pointers[n] = words[n].data();
    return pointers;
}

}  // namespace ejecta::run
