// Asking a run to stop early: by a signal, or by a limit on its wall time.
#pragma once

#include <string>

namespace ejecta::run {

/// From now on SIGTERM, SIGINT, SIGUSR1 and SIGHUP only make a note. A second Ctrl-C still kills.
void catch_stop_signals();
/// The same, but until `defer_stop_signals` they end the process with that status, since there is
/// nothing to save yet.
void exit_on_stop_signals(int status);
void defer_stop_signals();

/// The name of the signal that has come, or null.
[[nodiscard]] const char* stop_signal();
/// Its number, or zero; and the way to pass on one that another process has had.
[[nodiscard]] int stop_signal_number();
void note_stop_signal(int signal);
[[nodiscard]] bool is_stop_signal(int signal);

/// Seconds, from "90", "45s", "1.5h", "1h30m", "2d", or Slurm's "1-12:00:00". Throws InputError.
[[nodiscard]] double parse_duration(const std::string& text, const std::string& flag);

}  // namespace ejecta::run
