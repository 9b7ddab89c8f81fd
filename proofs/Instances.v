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

Example instance_4_rank_one : exists psi, forall N y z, (4 <= N)%nat -> In y (links disorder 2) ->
  In z (links disorder 2) ->
  matrix_power (links disorder 2) M N y z
  = as_vector (fixed_message disorder (left_kernel w) bond_weight 2) y * psi z.
Proof. exact (theorem_4_rank_one disorder w 2 disorder_is_distribution w_is_stochastic 1 eq_refl). Qed.

(** The power 2 t_m + 1 is too low: at t_m = 1, M^3 has a minor that is not zero. *)
Example instance_4_needs_the_power :
  let link k := nth k (links disorder 2) (Bond 0 0 [], ([], [])) in
  let entry i j := matrix_power (links disorder 2) M 3 (link i) (link j) in
  Qc_eq_bool (entry O O * entry 2%nat 1%nat) (entry O 1%nat * entry 2%nat O) = false.
Proof. vm_compute. reflexivity. Qed.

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

(** * Compressed messages *)

Local Open Scope order_scope.

Lemma at_most_computed (a b : Qc) : Qle_bool a b = true -> a <= b.
Proof. apply Qle_bool_iff. Qed.

Lemma positive_computed (a : Qc) : Qle_bool a 0%Q = false -> 0 < a.
Proof. intros H Ha%Qle_bool_iff. exact (Bool.eq_true_false_abs _ Ha H). Qed.

Ltac compute_order := first [apply at_most_computed|apply positive_computed]; vm_compute; reflexivity.

(** Goes through the members of finite lists. *)
Ltac each_member :=
  intros; repeat match goal with H : In _ _ |- _ => vm_compute in H; decompose sum H; clear H; subst end.

Definition spin_eq (a b : spin) : {a = b} + {a <> b}.
Proof. decide equality. Defined.

(** One spin that is updated again and again, in a field that grows, against the guess that it stays even. *)
Definition update k (s' s : spin) : Qc := w k (sign s + Z.of_nat k) s'.
Fixpoint updated k : spin -> Qc := match k with O => w O 0 | S j => act spins (update k) (updated j) end.
Definition guess (k : nat) (s : spin) : Qc := ratio 1 2.

Example instance_7 n s :
  guess n s - updated n s
  = \sum_(k <- below (S n))
      carry (fun _ => spins) update k (n - k) (residual (fun _ => spins) update updated guess k) s.
Proof. apply theorem_7_telescope; [easy|destruct s; simpl; auto]. Qed.

Example instance_7_paired n :
  pairing spins (guess n) sign - pairing spins (updated n) sign
  = \sum_(k <- below (S n)) pairing spins (residual (fun _ => spins) update updated guess k)
      (carry_back (fun _ => spins) update k (n - k) sign).
Proof. now apply (theorem_7_paired (fun _ => spins)). Qed.

(** With r = g / w, the sum attains the bound. *)
Example instance_8 :
  let weight s := if s : spin then ratio 1 3 else ratio 2 3 in
  let total := \sum_(s <- spins) sign s * (sign s * weight s) in
  bounded total (1 * 1) /\ total = 1 * 1.
Proof.
  intros weight. split; [|compute_equal].
  apply (theorem_8_norms spins weight sign _ weight); each_member; try split; compute_order.
Qed.

(** The mean of two unit vectors. *)
Example instance_8_mean :
  norm_at_most spins (fun _ => 1) (fun s => \sum_(d <- spins) biased (ratio 1 3) d * certainly spin_eq d s)
    (\sum_(d <- spins) biased (ratio 1 3) d * 1).
Proof. apply theorem_8_mean; each_member; try split; compute_order. Qed.

(** Owners that do not alternate: the right side draws two spins, and then the left side one. [guessed]
    is 1 if the left spin repeats the first, so the left side can make it certain. *)
Definition uneven := spin_shape [left_side; right_side; right_side].
Definition guessed (s : list spin) : Qc := certainly spin_eq s@0 s@2.

Lemma guessed_is_process : process left_side uneven guessed.
Proof.
  exists (fun _ => 1). split; [now repeat (exists (fun _ => 1); split)|].
  each_member; (split; [each_member; compute_order|compute_equal]).
Qed.

Example instance_9 : pairs_below left_side uneven guessed 1.
Proof.
  split; [apply (process_nonnegative _ _ _ guessed_is_process)|]. intros nu Hnu.
  now rewrite (theorem_9_pair uneven _ _ guessed_is_process Hnu).
Qed.

Example instance_9_dominated :
  exists mu, process left_side uneven mu /\ forall s, In s (zigzags uneven) -> guessed s <= 1 * mu s.
Proof. apply (theorem_9_dominated spin_eq _ (spin_shape_well_shaped _)); apply instance_9. Qed.

Example instance_9_cross : pairing (zigzags uneven) guessed (fun _ => ratio 1 4) <= 1 * 1.
Proof.
  apply (theorem_9_cross spin_eq _ (spin_shape_well_shaped _) _ _ _ _ instance_9).
  split; [intros; compute_order|]. intros mu Hmu.
  rewrite pairing_sym, (theorem_9_pair uneven _ _ Hmu); [easy|].
  exists (fun _ => ratio 1 4). split; [|easy]. exists (fun _ => ratio 1 2). split.
  - exists (fun _ => 1). repeat split; [intros; compute_order|compute_equal].
  - split; [intros; compute_order|compute_equal].
Qed.

(** Causality is needed: if each side copies the other's spin, both are normalised, but they pair to two. *)
Example instance_9_needs_causality :
  let copy s : Qc := certainly spin_eq s@0 s@1 in
  pairing (zigzags (spin_shape [left_side; right_side])) copy copy = 2.
Proof. compute_equal. Qed.

(** A heat-bath site as a strip, on one sublattice. The left site of the middle bond moves at even times,
    and the right site at odd ones. A site writes its spin at both ends. In between it reads a spin at
    each end, and keeps the far one as its state. *)
Definition mover (t : nat) : side := if Nat.even t then left_side else right_side.
Fixpoint owners (who : nat -> side) n := match n with O => [] | S t => who t :: owners who t end.
Definition middle n := spin_shape (owners mover n).
Definition outer n := spin_shape (owners (fun t => opposite (mover t)) n).

Definition site_start : spin -> Qc := certainly spin_eq up.
Definition site_move (site : side) (s : list spin) (far state next : spin) : Qc :=
  let t := length (tl s) in
  if same_side (mover t) site
  then w t (sign s@1 + 2 * sign state + 1) s@0 * certainly spin_eq s@0 far * site_start next
  else certainly spin_eq far next.
Definition site_strip site := strip_matrix spins site_start (site_move site).

Lemma site_start_nonnegative state : 0 <= site_start state.
Proof. destruct state; compute_order. Qed.

Lemma site_move_nonnegative site s far state next : 0 <= site_move site s far state next.
Proof.
  unfold site_move. destruct (same_side _ _); [|destruct far, next; compute_order].
  apply mul_nonnegative; [apply mul_nonnegative|apply site_start_nonnegative].
  - destruct (length _), (s@0), (s@1), state; compute_order.
  - destruct (s@0), far; compute_order.
Qed.

(** At every length, the site turns a causal, normalised message into another. *)
Example instance_10_depth site n nu : process (opposite site) (middle n) nu ->
  process (opposite site) (outer n) (act_back (zigzags (middle n)) (site_strip site) nu).
Proof.
  apply theorem_10_depth; [apply site_start_nonnegative|apply site_move_nonnegative|].
  clear nu. induction n as [|n IH]; [compute_equal|]. split; [exact IH|]. intros s state Hs _.
  assert (Hlength : length s = n).
  { clear IH. revert s Hs. induction n as [|n IH]; [now intros s [<-|[]]|].
    intros z (a & s & -> & _ & Hs)%in_zigzags. simpl. auto. }
  unfold draws_near, site_move. cbn [owner letters tl nth]. rewrite Hlength. clear.
  destruct (mover n), site; cbn [same_side opposite]; each_member;
    destruct n, (s@0), state; compute_equal.
Qed.

(** The weight with omega = 2/3 or 1/3, and the backward recursion itself over two times. *)
Definition site_factor site (s : list spin) : Qc :=
  let omega := biased (ratio 1 3) s@0 in
  if same_side (mover (length (tl s))) site then omega else inverse omega.

Fixpoint recursion site steps (s : list spin) (a b : spin) : Qc :=
  match steps with
  | O => 1
  | S rest =>
      let term := step_back spins (site_move site) (site_factor site) (recursion site rest) spins s a b in
      let larger p q : Qc := if field_decide p q then q else p in
      if same_side (mover (length s)) site then \sum_(c <- spins) sum spins (term c)
      else larger (larger (term up up) (term up down)) (larger (term down up) (term down down))
  end.

Lemma site_factor_positive site s : 0 < site_factor site s.
Proof. unfold site_factor. destruct (same_side _ _), (s@0); compute_order. Qed.

Definition site_Z : Qc := ratio 6 5.

Example instance_10 site nu : process (opposite site) (middle 2) nu ->
  norm_at_most (zigzags (outer 2)) (dual (product_weight (site_factor site)))
    (act_back (zigzags (middle 2)) (site_strip site) nu) site_Z.
Proof.
  intros Hnu. split; [compute_order|].
  rewrite (theorem_10_copies spins site_start (site_move site) (site_factor site) (opposite site)
             (fun s => recursion site (2 - length s) s) (outer 2) (middle 2) nu site_start_nonnegative
             (site_move_nonnegative site) (site_factor_positive site)); [| | |exact Hnu].
  - destruct site; compute_order.
  - destruct site; repeat split; intros ? ? ? ? ? ?;
      match goal with |- if ?c then _ else _ => let v := eval vm_compute in c in change c with v end;
      cbv iota; each_member; compute_order.
  - each_member; compute_order.
Qed.

(** Two such sites make a strip. On each side the true message draws even spins, and its approximation is
    off by 1/100 in each entry. The observable is the right site's spin at time 1. *)
Definition half site : half_chain rationals (list spin) spin := {|
  last_bond := O;
  bond_index _ := zigzags (outer 2);
  site_matrix _ _ _ := 0;
  half_strip := site_strip site;
  true_message _ _ := ratio 1 2;
  approximation _ s := ratio 1 2 + sign s@1 * ratio 1 100;
  norm_weight _ := product_weight (site_factor site)
|}.

Definition observed (l r : list spin) : Qc :=
  \sum_(s <- zigzags (middle 2)) sign s@0 * (site_strip left_side s l * site_strip right_side s r).

Lemma site_strip_nonnegative site f s : 0 <= site_strip site f s.
Proof.
  apply sum_of_nonnegative. intros state _.
  apply reach_nonnegative; [apply site_start_nonnegative|apply site_move_nonnegative].
Qed.

Lemma half_residuals site : residuals_within (half site) (fun _ => ratio 1 25).
Proof.
  split.
  - intros. compute_order.
  - apply site_strip_nonnegative.
  - now intros k s Hk.
  - intros. compute_order.
  - intros k s _ _. apply product_weight_positive, site_factor_positive.
  - intros k ->%Nat.le_0_r. destruct site; split; compute_order.
Qed.

Example instance_11 :
  let value := reading (half left_side) (half right_side) observed in
  bounded (value (last_approximation (half left_side)) (last_approximation (half right_side))
           - value (last_true (half left_side)) (last_true (half right_side))) (ratio 1 10).
Proof.
  eapply bounded_weaken.
  - apply (theorem_11_error (middle 2) _ _ observed (fun _ => ratio 1 25) (fun _ => ratio 1 25)
             (fun _ => site_Z) (fun _ => site_Z) (fun _ => site_Z) (fun _ => site_Z)
             spin_eq (spin_shape_well_shaped _));
      try apply half_residuals.
    + intros l r _ _. apply bounded_sum. intros s _.
      eapply bounded_weaken; [apply (bounded_mul _ 1)|apply le_equal, Qcmult_1_l];
        [destruct (s@0); split; compute_order|].
      apply bounded_self, mul_nonnegative; apply site_strip_nonnegative.
    + intros k _. split; compute_order.
    + intros k _. split; compute_order.
    + intros nu Hnu k _. exact (instance_10 left_side nu Hnu).
    + intros nu Hnu k _. exact (instance_10 right_side nu Hnu).
  - compute_order.
Qed.

(** A site that draws its spin afresh forgets any message, but for its total. *)
Definition afresh (_ : nat) (s _ : spin) : Qc := biased (ratio 1 3) s.

Example instance_12_cycle approx : exists lambda, forall s, In s spins ->
  approx 1%nat s = lambda * biased (ratio 1 3) s + (defect (fun _ => spins) afresh approx 0 s + 0).
Proof.
  apply (theorem_12_cycle (fun _ => spins) afresh 1). intros v. exists (sum spins v). intros s _.
  unfold carry, act, afresh. rewrite <- mul_sum. apply Qcmult_comm.
Qed.

(** Twice the true messages on both sides, and errors of 1/10. *)
Example instance_12_quotient :
  bounded (ratio 1 2 - ratio 21 39) ((ratio 1 10 + 1 * ratio 1 10) * inverse (ratio 39 10 - ratio 1 10)).
Proof. apply (theorem_12_quotient (ratio 4 1)); try split; compute_order. Qed.

(** In one step, the spins agree. *)
Definition agree (s : list spin) : Qc := certainly spin_eq s@0 s@1.

(** Against a causal message that has the size 1, and yet it pairs to 2 with itself. So theorem 13 needs
    drivers. *)
Example drivers_are_needed :
  pairing (zigzags (together left_side 1)) agree (fun _ => ratio 1 2) = 1
  /\ pairing (zigzags (together left_side 1)) agree (fun s => agree (turned s)) = 2.
Proof. split; compute_equal. Qed.

Lemma agree_below who : pairs_below who (together who 1) agree 2.
Proof.
  split; [destruct who; each_member; compute_order|]. intros nu Hnu.
  pose (even (_ : list spin) := ratio 1 2).
  assert (Heven : process who (together who 1) even).
  { exists even. split; [exists (fun _ => 1); split; [easy|]|]; destruct who; intros s _; try easy;
      (split; [intros; compute_order|compute_equal]). }
  transitivity (2 * pairing (zigzags (together who 1)) even nu).
  - unfold pairing. rewrite mul_sum. apply sum_le. intros s Hs. rewrite (Rmul_assoc rationals_ring).
    apply mul_le_right; [now apply (process_nonnegative _ _ _ Hnu)|].
    destruct who; each_member; compute_order.
  - rewrite (processes_pair_to_one who) by assumption. compute_order.
Qed.

Example instance_13 : pairing (zigzags (together left_side 1)) agree (fun s => agree (turned s)) <= 2 * 2.
Proof. apply theorem_13_cross; apply agree_below. Qed.
