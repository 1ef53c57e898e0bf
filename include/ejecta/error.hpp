#pragma once

#include <stdexcept>

namespace ejecta {

/// The base of everything ejecta throws. Thrown as itself, it means that a run failed.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The model's state has gone wrong. The message gives the step, the place and the likely cause,
/// and a snapshot can still be taken.
class RunFailure : public Error {
public:
    using Error::Error;
};

/// The request cannot be run as given. The message names the key or flag, and the remedy.
class InputError : public Error {
public:
    using Error::Error;
};

/// A checkpoint is cut short, or fails a checksum. An older one may still be good.
class DamagedCheckpoint : public InputError {
public:
    using InputError::InputError;
};

}  // namespace ejecta
