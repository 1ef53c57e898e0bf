#include "run/stop.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <charconv>
#include <cmath>
#include <csignal>
#include <map>
#include <optional>
#include <vector>

#include "ejecta/error.hpp"

namespace ejecta::run {
namespace {

const std::map<int, const char*>& stop_signals() {
    static const std::map<int, const char*> names{
        {SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}, {SIGHUP, "SIGHUP"}};
    return names;
}

std::atomic<int> received{0};
std::atomic<int> early_status{0};

void say_from_handler(std::string_view text) {
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, text.data(), text.size());
}

void on_stop_signal(int signal) {
    if (early_status != 0) {
        say_from_handler("\nStopped before the first step. Nothing was written.\n");
        ::_exit(early_status);
    }
    if (signal == SIGINT && ::isatty(STDERR_FILENO) != 0)
        say_from_handler("\nStopping, with a checkpoint. Ctrl-C again gives that up.\n");
    note_stop_signal(signal);
}

struct Term {
    double number;
    std::string unit;
};

std::vector<Term> terms_of(std::string_view text) {
    std::vector<Term> terms;
    while (!text.empty()) {
        Term term{};
        const auto [stop, error] =
            std::from_chars(text.data(), text.data() + text.size(), term.number);
        if (error != std::errc{} || term.number < 0) return {};
        text.remove_prefix(stop - text.data());
        for (; !text.empty() && text.find_first_of("0123456789.") != 0; text.remove_prefix(1)) {
            if (text[0] != ' ')
                term.unit += static_cast<char>(std::tolower(static_cast<unsigned char>(text[0])));
        }
        terms.push_back(term);
    }
    return terms;
}

std::optional<double> seconds_of(const std::vector<Term>& terms) {
    static const std::map<std::string, double> units{{"s", 1},    {"sec", 1},  {"m", 60},
                                                     {"min", 60}, {"h", 3600}, {"d", 86400}};
    // Two parts are left out: Slurm reads 1:30 as minutes, and people as hours.
    static const std::map<std::string, std::vector<double>> clocks{
        {",", {1}}, {":,:,,", {3600, 60, 1}}, {"-,:,:,,", {86400, 3600, 60, 1}}};
    std::string shape;
    for (const Term& term : terms) shape += term.unit + ",";
    double seconds = 0;
    for (std::size_t n = 0; n < terms.size(); ++n) {
        if (!clocks.contains(shape) && !units.contains(terms[n].unit)) return std::nullopt;
        seconds += terms[n].number *
                   (clocks.contains(shape) ? clocks.at(shape)[n] : units.at(terms[n].unit));
    }
    return seconds;
}

}  // namespace

void catch_stop_signals() {
    for (const auto& [signal, name] : stop_signals()) {
        struct sigaction action {};
        sigaction(signal, nullptr, &action);
        if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
        action.sa_handler = on_stop_signal;
        action.sa_flags = SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0);
        sigaction(signal, &action, nullptr);
    }
}

void exit_on_stop_signals(int status) {
    early_status = status;
    catch_stop_signals();
}

void defer_stop_signals() { early_status = 0; }

const char* stop_signal() { return received == 0 ? nullptr : stop_signals().at(received); }

int stop_signal_number() { return received; }

void note_stop_signal(int signal) { received = signal; }

bool is_stop_signal(int signal) { return stop_signals().contains(signal); }

double parse_duration(const std::string& text, const std::string& flag) {
    const std::optional<double> seconds = seconds_of(terms_of(text));
    if (seconds && *seconds > 0 && std::isfinite(*seconds)) return *seconds;
    throw InputError(fmt::format(
        "{}: \"{}\" is not a length of time; write it as 90s, 45m, 2h, 1h30m or 02:00:00", flag,
        text));
}

}  // namespace ejecta::run
