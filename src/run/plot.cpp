#include "run/plot.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "ejecta/error.hpp"
#include "run/arguments.hpp"

namespace ejecta::run {

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread has started yet
void plot(const std::vector<std::string>& arguments) {
    namespace fs = std::filesystem;
    const fs::path program = fs::read_symlink("/proc/self/exe");
    const fs::path installed = program.parent_path() / EJECTA_INSTALLED_PYTHON;
    const fs::path checkout = EJECTA_SOURCE_DIR;
    const fs::path own_python = checkout / ".venv/bin/python";
    std::error_code unreadable;
    std::string python = fs::exists(own_python, unreadable) ? own_python.string() : "python3";
    if (const char* chosen = std::getenv("EJECTA_PYTHON")) python = chosen;

    std::string search_path = fs::exists(installed / "ejecta/plot.py", unreadable)
                                  ? installed.lexically_normal()
                                  : checkout / "tools/python";
    if (const char* more = std::getenv("PYTHONPATH")) search_path += fmt::format(":{}", more);
    setenv("PYTHONPATH", search_path.c_str(), 1);
    setenv("PYTHONSAFEPATH", "1", 1);  // the user's own scripts must not stand in for modules
    setenv("EJECTA_PROGRAM", program.c_str(), 1);

    std::vector<std::string> words{python, "-m", "ejecta.plot"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    execvp(python.c_str(), pointers_to(words).data());
    throw Error(fmt::format(
        "cannot start {}: {}; set EJECTA_PYTHON to a Python that has Matplotlib and h5py", python,
        std::generic_category().message(errno)));
}
// NOLINTEND(concurrency-mt-unsafe)

void plot_and_return(const std::filesystem::path& folder) {
    std::vector<std::string> words{std::filesystem::read_symlink("/proc/self/exe"), "plot",
                                   folder.string().starts_with("-") ? "." / folder : folder};
    pid_t child = 0;
    if (posix_spawn(&child, words[0].c_str(), nullptr, nullptr, pointers_to(words).data(),
                    environ) != 0 ||
        waitpid(child, nullptr, 0) != child)
        std::cerr << "warning: the picture could not be drawn; try `ejecta plot` on the folder\n";
}

}  // namespace ejecta::run
