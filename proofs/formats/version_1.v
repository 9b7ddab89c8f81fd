(* Exact values from spinref, Coq format 1, as claims about its proofs/Model.v. To check them,
   build the target `proofs` and run: coqc -Q build/proofs/Spinref Spinref FILE.v

   `m i t` is the mean of spin i at time t. `C i j t s` and `TG i j t s` join spin i at time t
   to spin j at time s. Bonds and fields are in the unit u = 1, and x = exp(-2 beta u). *)

From Spinref Require Import Check.

Definition x := (Q2Qc (1 # 2)).
Definition disorder := [
  Bond (-1)%Z (Q2Qc (1 # 3)) [((-1)%Z, (Q2Qc (1 # 1)))];
  Bond (1)%Z (Q2Qc (2 # 3)) [((0)%Z, (Q2Qc (1 # 4))); ((1)%Z, (Q2Qc (3 # 4)))]].

Theorem values :
  Forall (holds_in_infinite_chain x (Q2Qc (1 # 3)) disorder) [
  Equals (m 0 0) (1 # 3);
  Equals (C 0 1 0 0) (1 # 9);
  Equals (C 0 0 0 0) (1 # 1);
  Equals (m 0 1) (787 # 7290);
  Equals (C 0 1 1 0) (31 # 270);
  Equals (TG 0 1 1 0) (0 # 1);
  Equals (C 0 0 1 0) (787 # 21870);
  Equals (TG 0 0 1 0) (241469 # 328050);
  Equals (C 0 1 1 1) (169313 # 4428675);
  Equals (C 0 0 1 1) (1 # 1)].
Proof. by_computation. Qed.
Print Assumptions values.
