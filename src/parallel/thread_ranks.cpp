#include "parallel/thread_ranks.hpp"

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

namespace ejecta::parallel {
namespace {

class Mailboxes {
public:
    void send(int from, const Message& message) {
        const auto* bytes = static_cast<const std::byte*>(message.data);
        const std::lock_guard lock(mutex_);
        boxes_[{from, message.peer}].emplace_back(bytes, bytes + message.bytes);
        changed_.notify_all();
    }

    void receive(int to, const Message& message) {
        std::unique_lock lock(mutex_);
        auto& box = boxes_[{message.peer, to}];
        changed_.wait(lock, [&] { return failure_ || !box.empty(); });
        if (failure_) std::rethrow_exception(failure_);
        std::copy_n(box.front().begin(), std::min(box.front().size(), message.bytes),
                    static_cast<std::byte*>(message.data));
        box.pop_front();
    }

    void fail(const std::exception_ptr& error) {
        const std::lock_guard lock(mutex_);
        if (!failure_) failure_ = error;
        changed_.notify_all();
    }

    [[nodiscard]] const std::exception_ptr& failure() const { return failure_; }

private:
    std::mutex mutex_;
    std::condition_variable changed_;
    std::map<std::pair<int, int>, std::deque<std::vector<std::byte>>> boxes_;
    std::exception_ptr failure_;
};

class ThreadRank final : public Communicator {
public:
    ThreadRank(int rank, int size, Mailboxes& mail)
        : Communicator({rank, size, rank, size, 0, size}), mail_(mail) {}

    void exchange(const Exchange& traffic) override {
        for (const Message& message : traffic.out) {
            if (message.bytes > 0) mail_.send(rank(), message);
        }
        for (const Message& message : traffic.in) {
            if (message.bytes > 0) mail_.receive(rank(), message);
        }
    }

private:
    void gather_bytes(const void* own, std::size_t bytes, void* all) override {
        Exchange traffic;
        for (int peer = 0; peer < size(); ++peer) {
            traffic.out.push_back({peer, const_cast<void*>(own), bytes});
            traffic.in.push_back({peer, static_cast<std::byte*>(all) + peer * bytes, bytes});
        }
        exchange(traffic);
    }

    Mailboxes& mail_;
};

}  // namespace

void on_thread_ranks(int count, const std::function<void(Communicator&)>& work) {
    Mailboxes mail;
    std::vector<std::jthread> threads;
    threads.reserve(count);
    for (int rank = 0; rank < count; ++rank) {
        threads.emplace_back([&, rank] {
            try {
                ThreadRank communicator(rank, count, mail);
                work(communicator);
            } catch (...) {
                mail.fail(std::current_exception());
            }
        });
    }
    threads.clear();
    if (mail.failure()) std::rethrow_exception(mail.failure());
}

}  // namespace ejecta::parallel
