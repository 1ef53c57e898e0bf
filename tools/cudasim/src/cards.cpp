#include "cards.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <sstream>

namespace cudasim {
namespace {

// By card: the locked file, or -1 if the card is not exclusive.
std::map<int, int>& holds() {
    static auto& instance = *new std::map<int, int>;
    return instance;
}

}  // namespace

int card_count() { return int(setting("CUDASIM_DEVICES", 1)); }

int card_arch(int card) {
    std::istringstream list(text_setting("CUDASIM_ARCH"));
    int arch = kArch;
    for (std::string entry; card-- >= 0 && std::getline(list, entry, ',');) arch = std::stoi(entry);
    return arch;
}

int driver_version() { return int(setting("CUDASIM_DRIVER", CUDART_VERSION)); }

int& current_card() {
    thread_local int card = 0;
    return card;
}

cudaError_t take_hold(int card) {
    if (driver_version() / 1000 < CUDART_VERSION / 1000) return cudaErrorInsufficientDriver;
    if (card_count() == 0) return cudaErrorNoDevice;
    if (card < 0 || card >= card_count()) return cudaErrorInvalidDevice;
    if (is_held(card)) return cudaSuccess;
    int file = -1;
    if (const std::string folder = text_setting("CUDASIM_EXCLUSIVE"); !folder.empty()) {
        const std::string path = folder + "/card" + std::to_string(card);
        file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0) fault("cannot write " + path);
        if (flock(file, LOCK_EX | LOCK_NB) != 0) return close(file), cudaErrorDevicesUnavailable;
    }
    holds()[card] = file;
    return cudaSuccess;
}

void let_go(int card) {
    if (const auto hold = holds().extract(card); hold && hold.mapped() >= 0) close(hold.mapped());
}

bool is_held(int card) { return holds().contains(card); }

}  // namespace cudasim
