(** Each theorem applied to the rational model, which shows that its hypotheses can be met. *)

From Spinref Require Import Theorems GroundState Check.

Definition ratio (p : Z) (q : positive) : Qc := Q2Qc (Qmake p q).
Ltac compute_equal := apply Qc_is_canon; vm_compute; reflexivity.

(** A field that depends on the bond, and a biased start. *)
Definition x := ratio 1 2.
Definition disorder := [Bond 2%Z (ratio 2 3) [(1%Z, ratio 1 4); (0%Z, ratio 3 4)];
                        Bond (-1)%Z (ratio 1 3) [((-2)%Z, ratio 1 1)]].
Definition w := rational_rule x (ratio 1 3).

Lemma disorder_is_distribution : is_distribution disorder.
Proof. now apply is_distributionb_correct. Qed.

Lemma w_is_stochastic : stochastic w.
Proof. now apply rational_rule_stochastic. Qed.

Example instance_1_self_coupled n : \sum_(sigma <- paths n) path_weight w sigma (map sign sigma) = 1.
Proof.
  apply theorem_1_paths; [exact w_is_stochastic|]. intros k a b _ _ H. now rewrite !skipn_map, H.
Qed.

(** Causality is needed: here the field at each time is the next spin. *)
Example instance_1_needs_causality :
  \sum_(sigma <- paths 2) path_weight w sigma (0 :: map sign sigma) = ratio 4 3.
Proof. compute_equal. Qed.

Example instance_1_zero_temperature N m0 J theta t :
  let field := ring_field N J theta in
  expect (heat_bath 0) N field (initial 0 (independent m0) N field) t (fun _ => 1) = 1.
Proof.
  apply theorem_1_histories; [|apply independent_total]. intros h. now apply heat_bath_sums_to_one.
Qed.

Example instance_2 n :
  cavity_is_solved disorder (left_kernel w) bond_weight n
  /\ cavity_is_solved disorder (right_kernel w) (fun _ => 1) n.
Proof. exact (theorem_2_cavity disorder w n disorder_is_distribution w_is_stochastic). Qed.

Example instance_3 n :
  gamma disorder w n (fixed_message disorder (left_kernel w) bond_weight n)
    (fixed_message disorder (right_kernel w) (fun _ => 1) n) = 1.
Proof.
  destruct (instance_2 n) as [(_ & [[? ?] _] & _) (_ & [[? ?] _] & _)].
  now apply (theorem_3_gamma disorder w n disorder_is_distribution w_is_stochastic).
Qed.

Definition M := transfer_matrix (left_kernel w).

Example instance_4 n N : 1 <= N -> trace (links disorder n) (matrix_power (links disorder n) M N) = 1.
Proof. exact (theorem_4_trace disorder w n disorder_is_distribution w_is_stochastic N). Qed.

(** The same by multiplying the 32 x 32 matrix out. *)
Example instance_4_computed : trace (links disorder 2) (matrix_power (links disorder 2) M 2) = 1.
Proof. compute_equal. Qed.

(** Every rational sample, at every positive temperature. *)
Example instance_5 (x : Qc) N J theta : (0 < x)%Qc ->
  let start := initial x equilibrium N (ring_field N J theta) in
  let v := sample x N equilibrium J theta in
  sum (configurations N) start = 1
  /\ detailed_balance (heat_bath x) N (ring_field N J theta) start
  /\ forall i j t s, j < N -> 1 <= s < t -> v (TG i j t s) = v (C i j t (s + 1)) - v (C i j t (s - 1)).
Proof.
  intros Hx. split; [now apply equilibrium_total|].
  exact (theorem_5_equilibrium _ _ N _ _ (rational_heat_bath x Hx) (theorem_5_rings N J theta)).
Qed.

(** And at T = 0. *)
Example instance_5_ground_state N J theta :
  let start := initial 0 ground_state N (ring_field N J theta) in
  let v := sample 0 N ground_state J theta in
  sum (configurations N) start = 1
  /\ detailed_balance (heat_bath 0) N (ring_field N J theta) start
  /\ forall i j t s, j < N -> 1 <= s < t -> v (TG i j t s) = v (C i j t (s + 1)) - v (C i j t (s - 1)).
Proof.
  pose proof (ground_state_balanced N _ (theorem_5_rings N J theta)) as Hbalance.
  split; [apply ground_state_total|]. split; [exact Hbalance|].
  apply (fluctuation_dissipation _ N _ _ Hbalance). intros h. now apply heat_bath_sums_to_one.
Qed.

(** Equilibrium is needed. This evaluates Model.v as it stands, as a sum over all histories. *)
Example instance_5_needs_equilibrium :
  let v := sample x 2 (independent []) [1; 1]%Z [1; 0]%Z in
  Qc_eq_bool (v (TG 1 0 3 1)) (v (C 1 0 3 2) - v (C 1 0 3 0)) = false.
Proof. vm_compute. reflexivity. Qed.

(** The probabilities 2/3 and 1/3, rounded down to two decimals. *)
Example instance_6 : within Qcle (ratio 33 100) (ratio 1 100) (ratio 1 3).
Proof.
  pose (p := biased (ratio 1 3)).
  pose (lower s := match s with up => ratio 66 100 | down => ratio 33 100 end).
  replace (ratio 33 100) with (\sum_(s <- spins) lower s * sign s) by compute_equal.
  replace (ratio 1 100) with (1 - sum spins lower) by compute_equal.
  replace (ratio 1 3) with (\sum_(s <- spins) p s * sign s) by compute_equal.
  apply (theorem_6_spin Qcle rationals_ordered spins p (biased_total _) lower (fun s => s)).
  now intros [] _.
Qed.
