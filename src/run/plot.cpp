#include "run/plot.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "ejecta/error.hpp"

namespace ejecta::run {

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread has started yet
void plot(const std::vector<std::string>& arguments) {
    const std::filesystem::path checkout = EJECTA_SOURCE_DIR;
    const std::filesystem::path own_python = checkout / ".venv/bin/python";
    std::string python = std::filesystem::exists(own_python) ? own_python.string() : "python3";
    if (const char* chosen = std::getenv("EJECTA_PYTHON")) python = chosen;

    std::string search_path = (checkout / "tools/python").string();
    if (const char* more = std::getenv("PYTHONPATH")) search_path += fmt::format(":{}", more);
    setenv("PYTHONPATH", search_path.c_str(), 1);

    std::vector<std::string> words{python, "-m", "ejecta.plot"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t n = 0; n < words.size(); ++n) pointers[n] = words[n].data();
    execvp(python.c_str(), pointers.data());
    throw Error(fmt::format("cannot start {}: {}; run tools/setup, or set EJECTA_PYTHON", python,
                            std::generic_category().message(errno)));
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace ejecta::run
