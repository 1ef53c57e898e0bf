#pragma once

#include <ostream>
#include <string>

#include "ejecta/state.hpp"

namespace ejecta::run {

/// "4.2 s", "3 min 20 s" or "2 h 05 min".
[[nodiscard]] std::string duration_text(double seconds);

/// Shows how far a run has got: a bar that redraws itself on a terminal, plain lines in a log.
class ProgressMeter {
public:
    /// `columns` is the terminal's width, or zero for a log.
    ProgressMeter(std::ostream& out, int columns) : out_(out), columns_(columns) {}
    ProgressMeter(const ProgressMeter&) = delete;
    ProgressMeter& operator=(const ProgressMeter&) = delete;
    ~ProgressMeter() { clear(); }

    /// Takes the bar off the terminal, so that other lines can follow.
    void clear();

    /// For a run that is resumed.
    void start_from(double fraction) { shown_ = recent_ = older_ = {0, fraction}; }

    /// Cheap enough for every step: it prints only when there is something new to say.
    void update(double seconds, double fraction, const Progress& progress, double energy_error);

private:
    struct Mark {
        double seconds = 0;
        double fraction = 0;
    };

    [[nodiscard]] std::string time_left(const Mark& now);

    std::ostream& out_;
    int columns_;
    bool drawn_ = false;
    Mark shown_;
    Mark recent_;
    Mark older_;
};

}  // namespace ejecta::run
