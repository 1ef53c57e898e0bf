#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "io/files.hpp"

namespace ejecta::io {

/// A new folder inside another, which goes with all that it holds.
class ScratchFolder {
public:
    explicit ScratchFolder(const std::filesystem::path& inside) {
        std::string name = inside / ".ejecta-scratch-XXXXXX";
        if (::mkdtemp(name.data()) == nullptr) fail_to_write(inside, errno);
        path_ = name;
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

}  // namespace ejecta::io
