#pragma once

#include <fmt/core.h>

#include <string>

#include "modelling/archive.hpp"

namespace ejecta::pic {

/// `particles.max_growth`, lowered if memory is short.
class GrowthLimit {
public:
    GrowthLimit(double asked, double affordable) : asked_(asked), value_(affordable) {}

    [[nodiscard]] double value() const { return value_; }

    /// Free memory is never quite the same twice, so a resumed run that finds about as much keeps
    /// its limit, and its bits.
    void keep(Archive& archive) {
        constexpr const char* kRecord = "lowered_growth";
        if (archive.restoring() ? archive.lacks(kRecord) : value_ == asked_) return;
        double stored = value_;
        archive.keep(kRecord, stored);
        if (value_ < asked_ && stored < asked_ && value_ > 0.97 * stored && value_ < 1.1 * stored)
            value_ = stored;
    }

    /// For when splits have been put off; empty if memory was not the cause.
    [[nodiscard]] std::string warning() const {
        if (value_ == asked_) return "";
        return fmt::format(
            "particles.max_growth: memory has room for {0} times the particles, not {1}, so they "
            "merge sooner, and stretched matter is less well resolved. The run is that of "
            "particles.max_growth={0}",
            value_, asked_);
    }

private:
    double asked_;
    double value_;
};

}  // namespace ejecta::pic
