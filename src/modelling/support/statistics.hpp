#pragma once

#include <cmath>

namespace ejecta {

/// The mean over an ensemble and its standard error, by Welford's update.
class Statistic {
public:
    void add(double value) {
        const double from_old = value - mean_;
        mean_ += from_old / ++count_;
        squares_ += from_old * (value - mean_);
    }

    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] double standard_error() const {
        return count_ > 1 ? std::sqrt(squares_ / (count_ * (count_ - 1))) : 0;
    }

private:
    double count_ = 0;
    double mean_ = 0;
    double squares_ = 0;
};

/// What follows the name of a mean in the name of its standard error.
inline constexpr const char* kStandardError = "_sem";

}  // namespace ejecta
