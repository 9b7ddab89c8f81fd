(** Theorem 5 at T = 0, where exp (-2 beta h) has no value: the ground states are in detailed balance. *)

From Coq Require Import Qpower.
From Spinref Require Export Rationals.

Definition indicator (k : Z) : Qc := if (k =? 0)%Z then 1 else 0.

Lemma product_of_indicators {A} (l : list A) (f : A -> Z) : (forall a, 0 <= f a)%Z ->
  (0 <= sum l f)%Z /\ \prod_(a <- l) indicator (f a) = indicator (sum l f).
Proof.
  intros Hf. induction l as [|a l [Hsum IH]]; [easy|]. cbn [sum product]. rewrite IH.
  specialize (Hf a). change (f a + sum l f) with (f a + sum l f)%Z. split; [lia|]. unfold indicator.
  destruct (Z.eqb_spec (f a) 0), (Z.eqb_spec (sum l f) 0), (Z.eqb_spec (f a + sum l f) 0);
    try lia; now apply Qc_is_canon.
Qed.

(** The power of x by which the spin [s] is less likely than the better one in the field [h]. *)
Definition excess (s : spin) (h : Z) : Z := match s with up => - Z.min 0 h | down => Z.max 0 h end.

Lemma cold_weight s h : (if (h =? 0)%Z then 2 else 1) * heat_bath 0 s h = indicator (excess s h).
Proof.
  assert (Hpower : forall k, power 0 (Zpos k) = 0) by (intros k; apply Q2Qc_eq_iff, Qpower_positive_0).
  unfold heat_bath. destruct h; cbn [Z.abs]; rewrite ?Hpower; destruct s; now apply Qc_is_canon.
Qed.

Lemma lowest_le (a b : Z) l : In b l -> (fold_right Z.min a l <= b)%Z.
Proof. induction l as [|c l IH]; [easy|]. simpl. intros [->|H%IH]; lia. Qed.

Lemma lowest_in (a : Z) l : In (fold_right Z.min a l) (a :: l).
Proof.
  induction l as [|b l IH]; [now left|]. cbn [fold_right].
  destruct (Z.min_dec b (fold_right Z.min a l)) as [-> | ->]; simpl in *; tauto.
Qed.

Lemma sum_positive {A} (l : list A) (f : A -> Qc) a :
  In a l -> (0 < f a)%Qc -> (forall b, 0 <= f b)%Qc -> (0 < sum l f)%Qc.
Proof.
  intros Ha Hpositive Hf. induction l as [|b l IH]; [easy|]. cbn [sum]. destruct Ha as [->|Ha].
  - apply positive_add; [exact Hpositive|]. now apply (sum_nonnegative Qcle rationals_ordered).
  - rewrite (Radd_comm rationals_ring). apply positive_add; auto.
Qed.

Section GroundState.
  Context (N : nat) (field : configuration -> nat -> Z).

  Notation order := (power_of_x N field).
  Let lowest := fold_right Z.min (order (repeat up N)) (map order (configurations N)).

  Lemma is_configuration c : length c = N -> In c (configurations N).
  Proof. intros <-. apply in_tuples. intros []; simpl; auto. Qed.

  Theorem ground_state_total : sum (configurations N) (initial 0 ground_state N field) = 1.
  Proof.
    etransitivity; [symmetry; apply (sum_mul (configurations N) (ground_weight N field))|].
    apply Qcmult_inv_r, positive_nonzero.
    assert (Hties : forall c, (0 < (\prod_(i <- below N) (if (field c i =? 0)%Z then 2 else 1))%num)%Qc).
    { intros c. induction (below N) as [|i l IH]; [easy|].
      apply positive_mul; [now destruct (_ =? _)%Z|exact IH]. }
    assert (Hsome : In lowest (map order (configurations N))).
    { destruct (lowest_in (order (repeat up N)) (map order (configurations N))) as [H|H]; [|exact H].
      unfold lowest. rewrite <- H. apply in_map, is_configuration, repeat_length. }
    apply in_map_iff in Hsome as (c & Hlowest & Hc). apply (sum_positive _ _ c Hc); unfold ground_weight.
    - rewrite Hlowest, Z.eqb_refl. apply Hties.
    - intros b. destruct (_ =? _)%Z; [apply Qclt_le_weak, Hties|easy].
  Qed.

  Hypothesis Hbonds : symmetric_bonds N field.

  Lemma order_at_least c : (lowest <= order c)%Z.
  Proof.
    pose (sites := map (fun i => c@i) (below N)). replace (order c) with (order sites).
    - apply lowest_le, in_map, is_configuration. unfold sites, below. now rewrite map_length, seq_length.
    - destruct Hbonds as (J & theta & _ & Hfield). apply sum_ext. intros i Hi%in_below.
      unfold sites at 1. rewrite nth_map_below, (Hfield sites), (Hfield c) by exact Hi. do 3 f_equal.
      apply sum_ext. intros j Hj%in_below. unfold sites. now rewrite nth_map_below.
  Qed.

  Lemma cold_pair_weight c c' :
    ground_weight N field c * transition (heat_bath 0) N field c c'
    = indicator (energy N field c c' - lowest)%Z.
  Proof.
    destruct (product_of_indicators (below N) (fun i => excess c'@i (field c i))) as [Hexcess Hproduct].
    { intros i. destruct (c'@i); simpl; lia. }
    set (total := sum _ _) in Hexcess, Hproduct.
    assert (Henergy : energy N field c c' = order c + total).
    { unfold energy, power_of_x, total. rewrite <- sum_add. apply sum_ext. intros i _.
      destruct (c@i), (c'@i); cbn [is_down excess]; as_Qc; lia. }
    change (order c + total) with (order c + total)%Z in Henergy. pose proof (order_at_least c).
    unfold ground_weight. fold (configurations N) lowest. destruct (Z.eqb_spec (order c) lowest).
    - replace (energy N field c c' - lowest)%Z with (total : Z) by lia.
      unfold transition. rewrite <- Hproduct, <- product_mul.
      apply product_ext. intros i _. apply cold_weight.
    - unfold indicator. destruct (Z.eqb_spec (energy N field c c' - lowest) 0); [lia|apply Qcmult_0_l].
  Qed.

  Theorem ground_state_balanced : detailed_balance (heat_bath 0) N field (initial 0 ground_state N field).
  Proof.
    assert (Hscale : forall a b a' b' z : Qc, a * b = a' * b' -> Qcdiv a z * b = Qcdiv a' z * b').
    { unfold Qcdiv. as_Qc. intros a b a' b' z H. transitivity (a * b * / z)%Qc; [|rewrite H]; ring. }
    intros c c'. apply Hscale.
    rewrite (cold_pair_weight c c'), (cold_pair_weight c' c), (energy_symmetric N field Hbonds c c').
    reflexivity.
  Qed.
End GroundState.
