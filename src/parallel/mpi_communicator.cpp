// The only file that calls MPI. No call blocks for long, so that the leader can hear an alarm.
#include <fmt/core.h>
#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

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

enum Tag { kMail, kOrder, kAlarm, kFarewell };

struct Alarm {
    bool is_bad_input = false;
    std::array<char, 2000> text{};
};

Place start_mpi() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    Place place;
    MPI_Comm_rank(MPI_COMM_WORLD, &place.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &place.size);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &place.local_rank);
    MPI_Comm_size(machine, &place.local_size);
    MPI_Allreduce(&place.rank, &place.machine, 1, MPI_INT, MPI_MIN, machine);
    MPI_Comm_free(&machine);
    return place;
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

/// An MPI count is an int, so a large parcel goes in parts.
template <class Post>
void post(const Parcel& parcel, Tag tag, Post call, Requests& requests) {
    constexpr std::size_t kLargest = std::size_t{1} << 30;
    for (std::size_t at = 0; at < parcel.bytes; at += kLargest) {
        call(static_cast<std::byte*>(parcel.data) + at,
             static_cast<int>(std::min(kLargest, parcel.bytes - at)), MPI_BYTE, parcel.peer, tag,
             MPI_COMM_WORLD, &requests.emplace_back());
    }
}

Requests post(const Mail& mail, Tag tag) {
    Requests requests;
    for (const Parcel& parcel : mail.in) post(parcel, tag, MPI_Irecv, requests);
    for (const Parcel& parcel : mail.out) post(parcel, tag, MPI_Isend, requests);
    return requests;
}

class MpiTeam final : public Team {
public:
    MpiTeam() : Team(start_mpi()) {}

    void trade(const Mail& mail) override { deliver(mail, kMail); }

    [[nodiscard]] bool reaches_gpu_memory() const override {
#if defined(MPIX_CUDA_AWARE_SUPPORT) && MPIX_CUDA_AWARE_SUPPORT
        return MPIX_Query_cuda_support() != 0;
#else
        return false;
#endif
    }

    void give(const Order& order) override {
        Order copy = order;
        if (leads()) deliver({to_each_follower(&copy, sizeof copy), {}}, kOrder);
    }

    [[nodiscard]] Order await_order() override {
        Order order;
        deliver({{}, {{0, &order, sizeof order}}}, kOrder);
        return order;
    }

    void raise_alarm(const std::exception_ptr& error) override {
        if (leads()) {
            failure_ = error;
            return;
        }
        Alarm alarm;
        std::string text = "the host is out of memory; use fewer particles, or more machines";
        try {
            std::rethrow_exception(error);
        } catch (const std::bad_alloc&) {
        } catch (const std::exception& cause) {
            text = cause.what();
            alarm.is_bad_input = dynamic_cast<const InputError*>(&cause) != nullptr;
        }
        text.copy(alarm.text.data(), alarm.text.size() - 1);
        deliver({{{0, &alarm, sizeof alarm}}, {}}, kAlarm);
    }

    void disband(int status) override {
        if (!leads()) {
            char farewell = 0;
            deliver({{{0, &farewell, 1}}, {}}, kFarewell);
        } else if (failure_ || !dismiss(status == 0 ? Clock::duration(10min) : 3s)) {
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

    [[nodiscard]] std::vector<Parcel> to_each_follower(void* data, std::size_t bytes) const {
        std::vector<Parcel> parcels;
        for (int peer = 1; peer < size(); ++peer) parcels.push_back({peer, data, bytes});
        return parcels;
    }

    void deliver(const Mail& mail, Tag tag) {
        if (failure_) std::rethrow_exception(failure_);
        Requests requests = post(mail, tag);
        await(requests);
    }

    /// An error that all ranks share reaches the leader by itself, so an alarm is given a moment.
    void await(Requests& requests) {
        constexpr auto kGrace = 500ms;
        const Clock::time_point start = Clock::now();
        while (!are_done(requests)) {
            const Clock::duration waited = Clock::now() - start;
            if (leads() && waited > kGrace) listen();
            rest(waited);
        }
    }

    void listen() {
        int heard = 0;
        MPI_Status from;
        MPI_Iprobe(MPI_ANY_SOURCE, kAlarm, MPI_COMM_WORLD, &heard, &from);
        if (heard == 0) return;
        Alarm alarm;
        MPI_Recv(&alarm, sizeof alarm, MPI_BYTE, from.MPI_SOURCE, kAlarm, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        const std::string text = fmt::format("rank {}: {}", from.MPI_SOURCE, alarm.text.data());
        failure_ = alarm.is_bad_input ? std::make_exception_ptr(InputError(text))
                                      : std::make_exception_ptr(Error(text));
        std::rethrow_exception(failure_);
    }

    /// Whether all the others have answered.
    bool dismiss(Clock::duration patience) {
        Order dismissal;
        std::vector<char> farewells(size());
        Requests requests = post({to_each_follower(&dismissal, sizeof dismissal), {}}, kOrder);
        for (int peer = 1; peer < size(); ++peer)
            post({peer, &farewells[peer], 1}, kFarewell, MPI_Irecv, requests);
        const Clock::time_point start = Clock::now();
        while (!are_done(requests)) {
            if (Clock::now() - start > patience) return false;
            rest(Clock::now() - start);
        }
        return true;
    }

    /// Once it is set, requests may be pending on memory that is gone, so MPI must not run again.
    std::exception_ptr failure_;
};

}  // namespace

std::unique_ptr<Team> join_launch() {
    return is_launched_with_others() ? std::make_unique<MpiTeam>() : nullptr;
}

std::string describe_mpi() {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
    int length = 0;
    MPI_Get_library_version(text.data(), &length);
    const std::string version = text.data();
    return version.substr(0, version.find_first_of(",\n"));
}

}  // namespace ejecta::parallel
