// The only file that calls MPI. No call blocks for long, so that the root can hear of an error.
#include <dlfcn.h>
#include <fmt/core.h>
#include <mpi.h>

#include <array>
#include <chrono>
#include <optional>
#include <thread>

#include "ejecta/error.hpp"
#include "parallel/environment.hpp"
#include "parallel/launch.hpp"

namespace ejecta::parallel {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Requests = std::vector<MPI_Request>;

enum Tag { kExchange, kCommand, kError, kExited };

struct ErrorReport {
    bool is_bad_input = false;
    std::array<char, 2000> text{};
};

RankLayout start_mpi() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    RankLayout layout;
    MPI_Comm_rank(MPI_COMM_WORLD, &layout.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &layout.size);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &layout.local_rank);
    MPI_Comm_size(machine, &layout.local_size);
    MPI_Allreduce(&layout.rank, &layout.machine, 1, MPI_INT, MPI_MIN, machine);
    MPI_Comm_free(&machine);
    return layout;
}

bool are_done(Requests& requests) {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    return done != 0;
}

/// A short wait should cost no latency, and a long one no core.
void rest(Clock::duration waited) {
    if (waited > 20ms) {
        std::this_thread::sleep_for(100us);
    } else if (waited > 20us) {
        std::this_thread::yield();
    }
}

/// An MPI count is an int, so a large message goes in parts.
template <class Post>
void post(const Message& message, Tag tag, Post call, Requests& requests) {
    constexpr std::size_t kLargest = std::size_t{1} << 30;
    for (std::size_t at = 0; at < message.bytes; at += kLargest) {
        call(static_cast<std::byte*>(message.data) + at,
             static_cast<int>(std::min(kLargest, message.bytes - at)), MPI_BYTE, message.peer, tag,
             MPI_COMM_WORLD, &requests.emplace_back());
    }
}

Requests post(const Exchange& traffic, Tag tag) {
    Requests requests;
    for (const Message& message : traffic.in) post(message, tag, MPI_Irecv, requests);
    for (const Message& message : traffic.out) post(message, tag, MPI_Isend, requests);
    return requests;
}

/// Only on request: a library may say that it takes GPU memory, and crash when it is given some.
bool wants_gpu_direct() { return launcher_variable("EJECTA_GPU_DIRECT") == "1"; }

bool denies_gpu_direct() {
    auto* query = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "MPIX_Query_cuda_support"));
    return query != nullptr && query() == 0;
}

class MpiCommunicator final : public Communicator {
public:
    MpiCommunicator()
        : Communicator(start_mpi()), is_direct_(wants_gpu_direct() && !denies_gpu_direct()) {}

    void exchange(const Exchange& traffic) override { deliver(traffic, kExchange); }

    [[nodiscard]] bool reaches_gpu_memory() const override { return is_direct_; }

    void send_command(const Command& command) override {
        Command copy = command;
        if (is_root()) deliver({to_each_worker(&copy, sizeof copy), {}}, kCommand);
    }

    [[nodiscard]] Command await_command() override {
        Command command;
        deliver({{}, {{0, &command, sizeof command}}}, kCommand);
        return command;
    }

    void report_error(const std::exception_ptr& error) override {
        if (is_root()) {
            failure_ = error;
            return;
        }
        ErrorReport report;
        std::string text = "the host is out of memory; use fewer particles, or more machines";
        try {
            std::rethrow_exception(error);
        } catch (const std::bad_alloc&) {
        } catch (const std::exception& cause) {
            text = cause.what();
            report.is_bad_input = dynamic_cast<const InputError*>(&cause) != nullptr;
        }
        text.copy(report.text.data(), report.text.size() - 1);
        deliver({{{0, &report, sizeof report}}, {}}, kError);
    }

    void finalize(int status) override {
        if (!is_root()) {
            char exited = 0;
            deliver({{{0, &exited, 1}}, {}}, kExited);
        } else if (failure_ || !stop_workers(status == 0 ? Clock::duration(10min) : 3s)) {
            MPI_Abort(MPI_COMM_WORLD, std::max(status, 1));
        }
        MPI_Finalize();
    }

private:
    void gather_bytes(const void* own, std::size_t bytes, void* all) override {
        if (failure_) std::rethrow_exception(failure_);
        const auto count = static_cast<int>(bytes);
        Requests requests(1);
        MPI_Iallgather(own, count, MPI_BYTE, all, count, MPI_BYTE, MPI_COMM_WORLD, requests.data());
        await(requests);
    }

    [[nodiscard]] std::vector<Message> to_each_worker(void* data, std::size_t bytes) const {
        std::vector<Message> messages;
        for (int peer = 1; peer < size(); ++peer) messages.push_back({peer, data, bytes});
        return messages;
    }

    void deliver(const Exchange& traffic, Tag tag) {
        if (failure_) std::rethrow_exception(failure_);
        Requests requests = post(traffic, tag);
        await(requests);
    }

    /// An error that all ranks share reaches the root by itself, so a report is given a moment.
    void await(Requests& requests) {
        constexpr auto kGrace = 500ms;
        const Clock::time_point start = Clock::now();
        while (!are_done(requests)) {
            const Clock::duration waited = Clock::now() - start;
            if (is_root() && waited > kGrace) listen();
            rest(waited);
        }
    }

    void listen() {
        int heard = 0;
        MPI_Status from;
        MPI_Iprobe(MPI_ANY_SOURCE, kError, MPI_COMM_WORLD, &heard, &from);
        if (heard == 0) return;
        ErrorReport report;
        MPI_Recv(&report, sizeof report, MPI_BYTE, from.MPI_SOURCE, kError, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        const std::string text = fmt::format("rank {}: {}", from.MPI_SOURCE, report.text.data());
        failure_ = report.is_bad_input ? std::make_exception_ptr(InputError(text))
                                       : std::make_exception_ptr(Error(text));
        std::rethrow_exception(failure_);
    }

    /// Whether all the others have answered.
    bool stop_workers(Clock::duration patience) {
        Command exit_command;
        std::vector<char> exited(size());
        Requests requests =
            post({to_each_worker(&exit_command, sizeof exit_command), {}}, kCommand);
        for (int peer = 1; peer < size(); ++peer)
            post({peer, &exited[peer], 1}, kExited, MPI_Irecv, requests);
        const Clock::time_point start = Clock::now();
        while (!are_done(requests)) {
            if (Clock::now() - start > patience) return false;
            rest(Clock::now() - start);
        }
        return true;
    }

    bool is_direct_;
    /// Once it is set, requests may be pending on memory that is gone, so MPI must not run again.
    std::exception_ptr failure_;
};

}  // namespace

std::unique_ptr<Communicator> join_mpi_world() {
    if (!is_launched_with_others()) return nullptr;
    auto world = std::make_unique<MpiCommunicator>();
    if (world->is_distributed()) return world;
    world->finalize(0);
    return nullptr;
}

std::string describe_mpi() {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
    int length = 0;
    MPI_Get_library_version(text.data(), &length);
    const std::string version = text.data();
    return version.substr(0, version.find_first_of(",\n"));
}

}  // namespace ejecta::parallel
