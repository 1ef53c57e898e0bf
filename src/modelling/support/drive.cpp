#include "modelling/support/drive.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

namespace ejecta {
namespace {

using expression::Interval;

double size_of(Interval x) { return std::max(std::abs(x.low), std::abs(x.high)); }
Interval widened(Interval x, double by) { return {x.low - by, x.high + by}; }
/// Past the jump at which a step may have ended.
double just_after(double time) { return time * (1 + 4e-15); }
Interval hull(double one, double other) { return Interval{one, one}.with(other); }

}  // namespace

double Drive::at(double time) const {
    return expression::evaluate(code_, formula_, {time, 0, 0}).value;
}

Interval Drive::bound(Interval times) const { return expression::bound(code_, formula_, {times}); }

template <class Allowed>
std::optional<double> Drive::find_stray(Interval times, Allowed allowed) const {
    // Bounds can be far wider than the truth, so only a value counts, and the search has an end.
    constexpr int kMostSpans = 400;
    std::deque<Interval> waiting{times};
    for (int spans = 0; spans < kMostSpans && !waiting.empty(); ++spans, waiting.pop_front()) {
        const Interval span = waiting.front();
        const double middle = span.low + (span.high - span.low) / 2;
        const double value = at(middle);
        if (const Interval here = allowed({middle, middle}); value < here.low || value > here.high)
            return middle;
        const Interval values = bound(span);
        const Interval limits = allowed(span);
        const bool may_stray = values.low < limits.low || values.high > limits.high;
        if (may_stray && span.low < middle && middle < span.high)
            waiting.insert(waiting.end(), {{span.low, middle}, {middle, span.high}});
    }
    return std::nullopt;
}

double Drive::resolved_until(double from, double to) const {
    constexpr double kBend = 0.01;
    // Of what it will soon be. Without this, the far tail of a Gaussian would set the steps.
    constexpr double kNegligible = 1e-5;
    const double soon = size_of(bound({0, 4 * to}));
    const auto slack_for = [&](Interval values) {
        return std::max(kBend * size_of(values), std::isfinite(soon) ? kNegligible * soon : 0);
    };
    const auto is_resolved = [&](double end) {
        const double start = std::max(from + 1e-9 * (end - from), just_after(from));
        if (end <= start) return true;
        const double first = at(start);
        const double last = at(end);
        const double slack = slack_for(hull(first, last));
        const auto line = [&](double time) {
            return std::lerp(first, last, (time - start) / (end - start));
        };
        return !find_stray({start, end}, [&](Interval span) {
            return widened(hull(line(span.low), line(span.high)), slack);
        });
    };
    double reached = is_resolved(to) ? to : from;
    for (double beyond = to, middle = 0;
         middle = reached + (beyond - reached) / 2, reached < middle && middle < beyond;)
        (is_resolved(middle) ? reached : beyond) = middle;
    // A speed that is read at a step's ends is spread over the step, so a jump gets a short one.
    constexpr double kJumpShare = 1e-6;
    const double past_jump = from + kJumpShare * (reached - from);
    const double before = at(from);
    const double after = at(std::max(past_jump, just_after(from)));
    const bool jumps = std::abs(after - before) > slack_for(hull(before, at(reached)).with(after));
    if (reached == to && !jumps) return to;
    // It stops a little short, since a model's own sum of time and step may round up. But a drive
    // that no step resolves, such as sin(1/t), must not hold the run still.
    constexpr double kLeastStep = 1e-30;
    return std::clamp(jumps ? past_jump : reached * (1 - 1e-15),
                      std::min(to, from + std::max(1e-13 * from, kLeastStep)), to);
}

Interval Drive::range(double end, Interval seen) const {
    constexpr int kMostWidenings = 200;
    for (int n = 0; n < kMostWidenings; ++n) {
        const Interval limits = widened(seen, 0.05 * (seen.high - seen.low));
        const std::optional<double> time = find_stray({0, end}, [&](Interval) { return limits; });
        if (!time) break;
        seen = seen.with(at(*time));
    }
    return seen;
}

std::optional<double> Drive::stepped_over(double step, double end) const {
    const Interval whole = range(end, hull(at(0), at(end)));
    const double slack = (whole.high - whole.low) / 4;
    // It counts steps. Those over which the drive cannot change by that much are passed in bulk.
    constexpr int kMostSpans = 100'000;
    std::vector<Interval> waiting{{0, std::ceil(end / step)}};
    for (int spans = 0; spans < kMostSpans && !waiting.empty(); ++spans) {
        const Interval steps = waiting.back();
        waiting.pop_back();
        const Interval times{steps.low * step, std::min(steps.high * step, end)};
        if (const Interval values = bound(times); !(values.high - values.low > slack)) continue;
        if (const double middle = std::floor((steps.low + steps.high) / 2); middle > steps.low) {
            waiting.insert(waiting.end(), {{middle, steps.high}, {steps.low, middle}});
            continue;
        }
        const Interval limits = widened(hull(at(times.low), at(times.high)), slack);
        if (const auto time = find_stray(times, [&](Interval) { return limits; })) return time;
    }
    return std::nullopt;
}

}  // namespace ejecta
