// What tools other than webpack get for `#openpgp`, in a branch that they never run.
export {};
