// A model's Archive over a checkpoint file.
#pragma once

#include "io/record_file.hpp"
#include "models/archive.hpp"

namespace ejecta::run {

inline constexpr const char* kConfigurationRecord = "configuration";
inline constexpr const char* kModelPrefix = "model/";
inline constexpr const char* kNotePrefix = "notes/";
inline constexpr const char* kInputPrefix = "inputs/";

class Saving final : public Archive {
public:
    explicit Saving(io::RecordWriter& file) : file_(file) {}

    [[nodiscard]] bool restoring() const override { return false; }

private:
    [[nodiscard]] std::size_t stored_bytes(const std::string& /*name*/) const override { return 0; }

    void transfer(const std::string& name, std::size_t bytes, const CopyPiece& copy) override {
        file_.add(kModelPrefix + name, bytes, copy);
    }

    io::RecordWriter& file_;
};

class Restoring final : public Archive {
public:
    explicit Restoring(io::RecordReader& file) : file_(file) {}

    [[nodiscard]] bool restoring() const override { return true; }

private:
    [[nodiscard]] std::size_t stored_bytes(const std::string& name) const override {
        return file_.size(kModelPrefix + name);
    }

    void transfer(const std::string& name, std::size_t bytes, const CopyPiece& copy) override {
        file_.read(kModelPrefix + name, bytes, copy);
    }

    io::RecordReader& file_;
};

}  // namespace ejecta::run
