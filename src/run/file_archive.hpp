// A model's Archive over a checkpoint file.
#pragma once

#include "io/record_file.hpp"
#include "modelling/archive.hpp"

namespace ejecta::run {

inline constexpr const char* kConfigurationRecord = "configuration";
inline constexpr const char* kModelPrefix = "model/";
inline constexpr const char* kNotePrefix = "notes/";
inline constexpr const char* kInputPrefix = "inputs/";

class Saving final : public Archive {
public:
    explicit Saving(io::RecordWriter& file) : file_(file) {}

    [[nodiscard]] bool restoring() const override { return false; }

    [[nodiscard]] std::size_t stored_bytes(const std::string& /*name*/) const override { return 0; }

private:
    void transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                  Memory /*memory*/) override {
        file_.add(kModelPrefix + name, bytes.whole, copy);
    }

    io::RecordWriter& file_;
};

class Restoring final : public Archive {
public:
    explicit Restoring(io::RecordReader& file) : file_(file) {}

    [[nodiscard]] bool restoring() const override { return true; }

    [[nodiscard]] bool lacks(const std::string& name) const override {
        return !file_.has(kModelPrefix + name);
    }

    [[nodiscard]] std::size_t stored_bytes(const std::string& name) const override {
        return file_.size(kModelPrefix + name);
    }

private:
    void transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                  Memory /*memory*/) override {
        std::size_t done = 0;
        for (const Slice::Range& range : bytes.ranges) {
            file_.read(kModelPrefix + name, bytes.whole, range.first, range.count,
                       [&](std::byte* piece, std::size_t at, std::size_t size) {
                           copy(piece, done + at, size);
                       });
            done += range.count;
        }
    }

    io::RecordReader& file_;
};

}  // namespace ejecta::run
