#include "run/progress_meter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace ejecta::run {
namespace {

constexpr const char* kClearLine = "\r\033[K";

}  // namespace

std::string duration_text(double seconds) {
    if (seconds < 59.95) return fmt::format("{:.1f} s", seconds);
    const double whole = std::round(seconds);
    if (whole < 3600)
        return fmt::format("{:.0f} min {:02.0f} s", std::floor(whole / 60), std::fmod(whole, 60));
    const double minutes = std::round(whole / 60);
    return fmt::format("{:.0f} h {:02.0f} min", std::floor(minutes / 60), std::fmod(minutes, 60));
}

void ProgressMeter::clear() {
    if (std::exchange(drawn_, false)) out_ << kClearLine << std::flush;
}

/// From the later part of the run so far, because the time step changes as a run goes on.
std::string ProgressMeter::time_left(const Mark& now) {
    if (now.seconds > 1.5 * recent_.seconds) older_ = std::exchange(recent_, now);
    const double gained = now.fraction - older_.fraction;
    if (gained <= 0) return "? left";
    return duration_text((1 - now.fraction) * (now.seconds - older_.seconds) / gained) + " left";
}

void ProgressMeter::update(double seconds, double fraction, const Progress& progress,
                           double energy_error) {
    constexpr double kRedrawSeconds = 0.1;
    constexpr double kLongestSilence = 60;
    const double waited = seconds - shown_.seconds;
    const bool new_tenth = std::floor(10 * fraction) > std::floor(10 * shown_.fraction);
    if (columns_ > 0 ? waited < kRedrawSeconds : !new_tenth && waited < kLongestSilence) return;
    shown_ = {seconds, fraction};

    const std::string text = fmt::format("{:3.0f}%  {}  step {}  t = {:.3e}  energy error {:.0e}",
                                         std::floor(100 * fraction), time_left(shown_),
                                         progress.step, progress.time, energy_error);
    if (columns_ == 0) {
        out_ << text << std::endl;
        return;
    }
    constexpr int kTextColumns = 68;
    const int width = std::clamp(columns_ - kTextColumns, 8, 40);
    const auto filled = static_cast<std::size_t>(fraction * width);
    const std::string line = fmt::format("[{:<{}}] {}", std::string(filled, '#'), width, text);
    out_ << kClearLine << line.substr(0, columns_ - 1) << std::flush;
    drawn_ = true;
}

}  // namespace ejecta::run
